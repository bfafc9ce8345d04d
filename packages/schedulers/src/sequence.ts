import { type Schedule, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { milestoneCounter } from './milestones.js';

/** The options of {@link sequence}. */
export interface SequenceOptions {
  /** The step at which each schedule after the first takes over, in rising order. */
  milestones: readonly number[];
}

/** Runs schedules one after another, each from its own step 0: s(t) = sₖ(t − mₖ) from milestone mₖ on. */
export function sequence(schedules: readonly Schedule[], options: SequenceOptions): Schedule {
  const { milestones, ...rest } = { ...options };
  requireNoOtherOptions('sequence', rest);
  const reached = milestoneCounter('sequence', milestones);
  if (!Array.isArray(schedules) || schedules.length !== milestones.length + 1) {
    throw new ThalwegError(
      `sequence: expected an array of ${milestones.length + 1} schedules, one more than there are milestones, ` +
        `got ${Array.isArray(schedules) ? schedules.length : 'no array'}. The first starts at 0 and needs none.`,
    );
  }
  const [parts, starts] = [[...schedules], [0, ...milestones]];
  for (const [i, part] of parts.entries()) requireFunction('sequence', { [`schedules[${i}]`]: part });
  return (step) => {
    const k = reached(step);
    return parts[k](step - starts[k]);
  };
}
