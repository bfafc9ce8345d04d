import type { GenerativeModel } from '@thalweg/core';

/** A normalised density that can be drawn from. */
export type Distribution = Required<Pick<GenerativeModel, 'generate' | 'logProb'>>;
