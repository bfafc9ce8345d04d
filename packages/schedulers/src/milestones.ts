import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';

/** Checks steps at which something changes, and gives a function that counts those that a step has reached. */
export function milestoneCounter(caller: string, milestones: readonly number[]): (step: number) => number {
  if (!Array.isArray(milestones)) {
    throw new ThalwegError(
      `${caller}: milestones must be an array of steps, such as [100, 200], got ${milestones}.`,
    );
  }
  const steps = [...milestones];
  for (const [i, milestone] of steps.entries()) {
    requirePositiveCount(caller, { [`milestones[${i}]`]: milestone });
    if (milestone <= steps[i - 1]) {
      throw new ThalwegError(
        `${caller}: milestones must rise, got ${milestone} after ${steps[i - 1]}. Count each from step 0.`,
      );
    }
  }
  return (step) => steps.findLastIndex((milestone) => milestone <= step) + 1;
}
