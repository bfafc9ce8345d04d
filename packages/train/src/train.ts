import { ThalwegError } from '@thalweg/core';
import {
  pacer,
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import type { Batches } from './batches.js';
import type { Callback, StepEvent } from './callbacks/callback.js';
import type { Checkpoints } from './checkpoints/checkpoints.js';
import type { StepReport, Trainer, TrainerSnapshot } from './trainer.js';

/** What a checkpoint of `train` holds. */
export interface TrainingSnapshot {
  readonly trainer: TrainerSnapshot;
  readonly callbacks: readonly { readonly name: string; readonly state: unknown }[];
  readonly stopReason: string | undefined;
}

/** The options of {@link train}. */
export interface TrainOptions<Batch> {
  /** The tensors that it makes are disposed after each step. */
  batches: Batches<Batch>;
  /** Training ends when the trainer has done this many steps in all. */
  steps: number;
  callbacks?: readonly Callback[];
  /** The fit goes on from the newest of these, and saves to them: now and then, at its end, and if it is cut short. */
  checkpoints?: Checkpoints<TrainingSnapshot>;
  /** Steps between checkpoints. There is also one after 30 s without any. Default 1000. */
  saveEvery?: number;
  /** Called with the steps done, before the next batch is made. A promise that it returns is waited for. */
  beforeStep?: (step: number) => unknown;
  /** Called after each step and its callbacks. A promise that it returns is waited for. */
  onStep?: (report: StepReport) => unknown;
  /** Stops training between two steps, with the signal's reason as the error. */
  signal?: AbortSignal;
}

/** How training ended. */
export interface TrainResult {
  /** Why a callback ended the fit, if one did. */
  readonly stopReason: string | undefined;
}

/** The most work that a kill can cost, however slow the steps. */
const SAVE_MILLISECONDS = 30_000;

function requireCallbacks(callbacks: readonly Callback[]): void {
  if (!Array.isArray(callbacks)) throw new ThalwegError('train: callbacks must be an array.');
  for (const [i, callback] of callbacks.entries()) {
    requireFunction('train', { [`callbacks[${i}].onStep`]: callback?.onStep });
    const { name, after } = callback;
    if (after === undefined || callbacks.slice(0, i).some((earlier) => earlier.name === after)) continue;
    throw new ThalwegError(`train: the callback ${name} needs ${after}. List that before it.`);
  }
}

function restore<Batch>(
  trainer: Trainer<Batch>,
  callbacks: readonly Callback[],
  saved: TrainingSnapshot,
): void {
  const [then, now] = [saved.callbacks, callbacks].map((list) => list.map(({ name }) => name).join(', '));
  if (then !== now) {
    throw new ThalwegError(
      `train: the checkpoint was saved with the callbacks [${then}], got [${now}]. Give the same, or use an empty store.`,
    );
  }
  trainer.restore(saved.trainer);
  for (const [i, callback] of callbacks.entries()) callback.restore?.(saved.callbacks[i].state);
}

/** Takes steps until the trainer has done `steps` of them, or a callback stops it. */
export async function train<Batch>(
  trainer: Trainer<Batch>,
  options: TrainOptions<Batch>,
): Promise<TrainResult> {
  const {
    batches,
    steps,
    callbacks = [],
    checkpoints,
    saveEvery,
    beforeStep = () => {},
    onStep = () => {},
    signal,
    ...rest
  } = options;
  requireNoOtherOptions('train', rest);
  requireFunction('train', { 'trainer.step': trainer?.step, batches, beforeStep, onStep });
  requireCount('train', { steps });
  requireCallbacks(callbacks);
  const every = saveEvery ?? 1000;
  requirePositiveCount('train', { saveEvery: every });
  if (checkpoints !== undefined || saveEvery !== undefined)
    requireFunction('train', { 'checkpoints.save': checkpoints?.save });

  const saved = await checkpoints?.load();
  if (saved && saved.trainer.stepsDone > steps) {
    throw new ThalwegError(
      `train: the checkpoint is of step ${saved.trainer.stepsDone}, so steps must be that or more, got ${steps}.`,
    );
  }
  if (saved) restore(trainer, callbacks, saved);
  else if (trainer.stepsDone === 0) for (const callback of callbacks) callback.onStart?.(trainer);

  let stopReason = saved?.stopReason;
  const stop = (reason: string): void => {
    stopReason ??= reason;
  };
  const retained = (): number[] => callbacks.flatMap((callback) => callback.retained?.() ?? []);
  let last = { step: saved?.trainer.stepsDone, time: performance.now() };
  const save = async (): Promise<void> => {
    const step = trainer.stepsDone;
    if (!checkpoints || step === last.step) return;
    const states = callbacks.map((callback) => ({ name: callback.name, state: callback.snapshot?.() }));
    await checkpoints.save(step, { trainer: trainer.snapshot(), callbacks: states, stopReason }, retained());
    last = { step, time: performance.now() };
  };

  const pace = pacer();
  while (trainer.stepsDone < steps && stopReason === undefined) {
    let report: StepReport;
    try {
      signal?.throwIfAborted();
      await beforeStep(trainer.stepsDone);
      report = scoped(() => trainer.step(batches(trainer.stepsDone)));
    } catch (error) {
      // A step that throws has changed nothing. That is not so of a callback, so nothing is saved after one throws.
      await save();
      throw error;
    }
    const { step, loss } = report;
    const values = { loss, ...report.metrics };
    const event: StepEvent = { trainer, step, isLast: step === steps, values, stop };
    for (const callback of callbacks) await callback.onStep(event);
    const isOverdue = performance.now() - last.time > SAVE_MILLISECONDS;
    if (step % every === 0 || isOverdue || retained().includes(step)) await save();
    const { loss: _, ...metrics } = values;
    await onStep({ step, loss, metrics });
    await pace();
  }
  await save();
  for (const callback of callbacks) callback.onEnd?.(trainer);
  return { stopReason };
}
