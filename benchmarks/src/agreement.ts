import { ThalwegError } from '@thalweg/core';
import type { Arrays } from './arrays.js';
import type { Agreement } from './workload.js';

/** Says how two outputs of the same length differ, or gives undefined if they agree. */
export type Comparison = (reference: Float32Array, given: Float32Array, inputs: Arrays) => string | undefined;

export interface Origin {
  /** An input to measure from, so that a large starting point cannot hide a wrong move. */
  readonly from?: string;
}

export interface Answer {
  readonly label: string;
  readonly outputs: Arrays;
}

const STANDARD_ERRORS = 4.5;

function mean(length: number, term: (i: number) => number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += term(i);
  return sum / length;
}

/** ‖given − reference‖ ≤ tolerance · ‖reference − origin‖. */
export function close(tolerance: number, { from }: Origin = {}): Comparison {
  return (reference, given, inputs) => {
    const origin = from === undefined ? undefined : inputs[from].values;
    const norm = (term: (i: number) => number): number => Math.sqrt(mean(given.length, (i) => term(i) ** 2));
    const error = norm((i) => given[i] - reference[i]);
    const size = norm((i) => reference[i] - (origin?.[i] ?? 0));
    if (error <= tolerance * size) return undefined;
    return `the relative error is ${(error / size).toPrecision(2)}, above ${tolerance}`;
  };
}

/** |‖given‖ − ‖reference‖| ≤ tolerance · ‖reference‖. */
export function sameNorm(tolerance: number): Comparison {
  const norm = (x: Float32Array): Float32Array =>
    Float32Array.of(Math.sqrt(mean(x.length, (i) => x[i] ** 2)));
  return (reference, given, inputs) => close(tolerance)(norm(reference), norm(given), inputs);
}

/**
 * For draws with independent noise: the first two moments about the origin, or else about the common mean, differ by
 * at most 4.5 standard errors. Elements are paired, so each may have a distribution of its own. Our own backends
 * make the very same draws, and so agree element by element, with no noise against which to judge their rounding.
 */
export function sameStatistics({ from }: Origin = {}): Comparison {
  return (reference, given, inputs) => {
    if (close(1e-5, { from })(reference, given, inputs) === undefined) return undefined;
    const { length } = given;
    const centre = mean(length, (i) => (reference[i] + given[i]) / 2);
    const origin = (i: number): number => (from === undefined ? centre : inputs[from].values[i]);
    for (const power of [1, 2]) {
      const difference = (i: number): number =>
        (given[i] - origin(i)) ** power - (reference[i] - origin(i)) ** power;
      const shift = mean(length, difference);
      const error = Math.sqrt(mean(length, (i) => (difference(i) - shift) ** 2) / (length - 1));
      if (!(Math.abs(shift) <= STANDARD_ERRORS * error)) {
        return `moment ${power} differs by ${Math.abs(shift / error).toFixed(1)} standard errors`;
      }
    }
    return undefined;
  };
}

/** Throws unless every answer is finite and agrees with the first. */
export function requireAgreement(
  subject: string,
  agree: Agreement,
  answers: readonly Answer[],
  inputs: Arrays,
): void {
  const [first] = answers;
  for (const [name, compare] of Object.entries(agree)) {
    const reference = first.outputs[name]?.values;
    for (const answer of answers) {
      const given = answer.outputs[name]?.values;
      const refuse = (fault: string): never => {
        throw new ThalwegError(`${subject}: "${name}" from ${answer.label} ${fault}. Mend it before timing.`);
      };
      if (!given?.length) refuse('is missing');
      if (!given.every(Number.isFinite)) refuse('is not finite');
      if (answer === first) continue;
      const fault =
        given.length === reference.length
          ? compare(reference, given, inputs)
          : `it has ${given.length} values, not ${reference.length}`;
      if (fault) refuse(`disagrees with ${first.label}: ${fault}`);
    }
  }
}
