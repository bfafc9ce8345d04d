import { ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFraction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { type ActivationName, activationNames } from '@thalweg/layers';
import type { LayerDescription } from '../layer.js';

/** The options of a spline layer that last beyond its start. */
export interface SplineSettings {
  /** G, the number of cells between the ends of the range. Default 5. */
  readonly intervals: number;
  /** k. Default 3, which is cubic. */
  readonly degree: number;
  /** b. Default `silu`. */
  readonly baseActivation: ActivationName;
  /** Whether each edge's spline has a learned factor, `splineScale`. Default true. */
  readonly standaloneScale: boolean;
  /** Where `updateGrid` puts the knots, from 0, at the quantiles of the data, to 1, evenly spaced. Default 0.02. */
  readonly gridUniformity: number;
  /** How far the evenly spaced knots of `updateGrid` reach beyond the data. Default 0.01. */
  readonly gridMargin: number;
}

/** A spline layer's settings, as plain data. */
export interface SplineDescription extends LayerDescription, SplineSettings {
  readonly kind: 'spline';
}

/** A description in which whatever has a default may be left out. */
export type PartialSplineDescription = Partial<SplineDescription> &
  Pick<SplineDescription, 'inputs' | 'outputs'>;

const MAX_DEGREE = 15;
const MAX_INTERVALS = 10_000;
const MAX_COEFFICIENTS = 2 ** 28;

function requireAtMost(caller: string, name: string, value: number, limit: number): void {
  if (value > limit) {
    throw new ThalwegError(`${caller}: ${name} can be at most ${limit}, got ${value}. Use a smaller layer.`);
  }
}

/** Checks a description, and fills in its defaults. */
export function describeSpline(caller: string, given: PartialSplineDescription): SplineDescription {
  const {
    kind = 'spline',
    inputs,
    outputs,
    frozen = [],
    intervals = 5,
    degree = 3,
    baseActivation = 'silu',
    standaloneScale = true,
    gridUniformity = 0.02,
    gridMargin = 0.01,
    ...rest
  } = { ...given };
  requireNoOtherOptions(caller, rest);
  requireOneOf(['spline'])(caller, { kind });
  requirePositiveCount(caller, { inputs, outputs, intervals });
  requireCount(caller, { degree });
  requireOneOf(activationNames)(caller, { baseActivation });
  requireBoolean(caller, { standaloneScale });
  requireFraction(caller, { gridUniformity });
  requirePositive(caller, { gridMargin });
  requireAtMost(caller, 'degree', degree, MAX_DEGREE);
  requireAtMost(caller, 'intervals', intervals, MAX_INTERVALS);
  const count = inputs * (intervals + degree) * outputs;
  requireAtMost(caller, 'inputs × (intervals + degree) × outputs', count, MAX_COEFFICIENTS);
  const settings = { intervals, degree, baseActivation, standaloneScale, gridUniformity, gridMargin };
  return { kind, inputs, outputs, frozen, ...settings };
}
