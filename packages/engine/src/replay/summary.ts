import * as tf from '@tensorflow/tfjs-core';
import { lendIfMissing } from '../foreign/lend.js';
import { sizeOf } from '../graph/layout.js';
import type { PlanSummary } from '../trace/recording.js';
import type { Slot } from './ir.js';
import type { Schedule } from './schedule.js';

function bytesOf(slots: readonly Slot[]): number {
  return slots.reduce((sum, { shape, dtype }) => sum + sizeOf(shape) * tf.util.bytesPerElement(dtype), 0);
}

/** An upper bound, since a reshape may share its input's memory. */
function peakBytes({ instructions }: Schedule): number {
  let [held, peak] = [0, 0];
  for (const { step, body, frees } of instructions) {
    held += bytesOf(step.outputs);
    peak = Math.max(peak, held + (body ? peakBytes(body) : 0));
    held -= bytesOf(frees);
  }
  return peak;
}

function linesOf({ instructions }: Schedule): string[] {
  return instructions.flatMap(({ step, body }) => {
    if (step.kind === 'loop') {
      const lines = linesOf(body as Schedule).map((line) => `  ${line}`);
      return [step.guarded ? 'while' : `loop × ${step.count}`, ...lines];
    }
    const shapes = step.outputs.map(({ shape }) => `[${shape.join(', ')}]`).join(' ');
    return step.kind === 'host' ? `host ${step.name}` : `${shapes} ${'name' in step ? step.name : step.kind}`;
  });
}

function hostCallsOf({ instructions }: Schedule): string[] {
  return instructions.flatMap(({ step, body }) => {
    if (body) return hostCallsOf(body);
    const isOnHost =
      step.kind === 'host' || (step.kind === 'kernel' && lendIfMissing(step.name, tf.getBackend()));
    return isOnHost ? step.name : [];
  });
}

export function summarize(main: Schedule): PlanSummary {
  return {
    instructions: linesOf(main),
    arenaBytes: peakBytes(main),
    hostCalls: [...new Set(hostCallsOf(main))],
  };
}
