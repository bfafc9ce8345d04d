import { ThalwegError } from '@thalweg/core';

/** The most that a spline, a file or a fit may have. */
export const splineLimits = Object.freeze({
  degree: 64,
  directions: 16,
  /** In one spline. */
  coefficients: 4_000_000,
  /** Summed over the directions. */
  derivativeOrder: 16,
  /** The entries in the band of a fit's normal equations. */
  fitEntries: 50_000_000,
  /** The characters or bytes of a file. */
  fileLength: 50_000_000,
});

export function requireWithin(
  caller: string,
  limit: keyof typeof splineLimits,
  amount: number,
  advice: string,
): void {
  if (amount <= splineLimits[limit]) return;
  throw new ThalwegError(
    `${caller}: splineLimits.${limit} is ${splineLimits[limit]}, got ${amount}. ${advice}`,
  );
}
