import { requireCount, requireFunction, requireNoOtherOptions } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import type { Batches } from './batches.js';
import type { StepReport, Trainer } from './trainer.js';

export interface FitOptions<Batch> {
  /** The tensors that it makes are disposed after each step. */
  batches: Batches<Batch>;
  /** Training ends when the trainer has done this many steps in all. */
  steps: number;
  /** Called after each step. A promise that it returns is waited for. */
  onStep?: (report: StepReport) => unknown;
  /** Stops training between two steps, with the signal's reason as the error. */
  signal?: AbortSignal;
}

/** How long training may keep the event loop from timers, input and signals. */
const TURN_MILLISECONDS = 50;

/** Takes steps until the trainer has done `steps` of them. */
export async function fit<Batch>(trainer: Trainer<Batch>, options: FitOptions<Batch>): Promise<void> {
  const { batches, steps, onStep = () => {}, signal, ...rest } = options;
  requireNoOtherOptions('fit', rest);
  requireFunction('fit', { 'trainer.step': trainer?.step, batches, onStep });
  requireCount('fit', { steps });
  let turnEnd = performance.now() + TURN_MILLISECONDS;
  while (trainer.stepsDone < steps) {
    signal?.throwIfAborted();
    await onStep(scoped(() => trainer.step(batches(trainer.stepsDone))));
    if (performance.now() < turnEnd) continue;
    await new Promise((resume) => setTimeout(resume));
    turnEnd = performance.now() + TURN_MILLISECONDS;
  }
}
