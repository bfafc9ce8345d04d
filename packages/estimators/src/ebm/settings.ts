import { requireFraction, requireNonNegative, requireOneOf, requirePositive } from '@thalweg/core';
import { type ActivationName, activationNames } from '@thalweg/layers';
import { isWholeUpTo, must, type Schema, wholeUpTo } from '../settings.js';

export type EbmSettings = {
  readonly model: {
    readonly hiddenDims: readonly number[];
    readonly activation: ActivationName;
    readonly components: number | 'auto';
  };
  readonly training: {
    readonly steps: number;
    readonly batchSize: number;
    readonly jitter: number;
    readonly priorRows: number;
  };
  readonly optimizer: { readonly learningRate: number };
};

const requireWidths = must(
  'a list of 1 to 8 widths from 1 to 1024, such as [64, 64]',
  (widths) =>
    Array.isArray(widths) && isWholeUpTo(8, widths.length) && widths.every((n) => isWholeUpTo(1024, n)),
);
const requireSize = must(
  '"auto" or a whole number from 1 to 128',
  (size) => size === 'auto' || isWholeUpTo(128, size),
);

export const schema: Schema = {
  model: {
    hiddenDims: [[64, 64], requireWidths],
    activation: ['silu', requireOneOf(activationNames)],
    components: ['auto', requireSize],
  },
  training: {
    steps: [600, wholeUpTo(10_000_000)],
    batchSize: [256, wholeUpTo(8192)],
    jitter: [0.05, requireFraction],
    priorRows: [100, requireNonNegative],
  },
  optimizer: { learningRate: [0.005, requirePositive] },
};
