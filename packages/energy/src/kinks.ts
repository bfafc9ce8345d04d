// Differentiation cannot see a kink, so the energies that are known to have them are noted as they are built.
import { type Energy, ThalwegError } from '@thalweg/core';

const kinked = new WeakSet<Energy>();

/** Notes that `energy` has kinks if its network's activation has. */
export function noteActivation<Subject extends Energy>(energy: Subject, activation: unknown): Subject {
  if (activation === 'relu' || activation === 'leakyRelu') kinked.add(energy);
  return energy;
}

/** Notes that `whole` has kinks if one of its parts has. */
export function noteParts(whole: Energy, parts: readonly Energy[]): Energy {
  if (parts.some((part) => kinked.has(part))) kinked.add(whole);
  return whole;
}

export function requireSmooth(caller: string, energy: Energy): void {
  if (!kinked.has(energy)) return;
  throw new ThalwegError(
    `${caller}: the energy needs second derivatives, and a relu or leakyRelu network has all its curvature in kinks. ` +
      'Use a smooth activation such as silu, or denoisingScoreMatching.',
  );
}
