// What the edges of a convolution are: a basis, and what stands before and after its sum.
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { type ActivationName, activationNames, type NormName, normNames } from '@thalweg/layers';
import { describeBasis } from '../bases/description.js';
import type { WaveletName } from '../bases/wavelets.js';
import { requireInterval } from '../check.js';

/** A basis for the edges of a convolutional KAN. */
export type ConvBasisName = 'spline' | 'radial' | 'legendre' | 'chebyshev' | 'gram' | 'wavelet';

/** An option that the basis does not have is refused. */
export interface EdgeOptions {
  /** Default `spline`. */
  readonly basis?: ConvBasisName;
  /** Splines: the cells of the range. Default 5. */
  readonly intervals?: number;
  /** Splines. Default 3. */
  readonly degree?: number;
  /** A polynomial's degree (default 3), or the count of radial centres (8). */
  readonly size?: number;
  /** The ends of a spline's cells (default [−1, 1]), or the first and last radial centre ([−2, 2]). */
  readonly range?: readonly [low: number, high: number];
  /** Default `mexicanHat`. */
  readonly wavelet?: WaveletName;
  /** Each edge adds a weight times this function of its input. Null for none. Default: by the basis. */
  readonly baseActivation?: ActivationName | null;
  /** Of the sum, or for `radial` of what the basis reads. Default `instance`, but `batch` for wavelets and networks. */
  readonly norm?: NormName;
  /** The last step. `prelu` learns its slope below 0. Default: by the basis. */
  readonly activation?: ActivationName | 'prelu';
}

/** Checked options, with every setting that the basis reads and no other. */
export type ConvKanEdges = EdgeOptions &
  Required<Pick<EdgeOptions, 'basis' | 'baseActivation' | 'norm' | 'activation'>>;

const USUAL: Readonly<Record<ConvBasisName, Pick<ConvKanEdges, 'norm' | 'activation'>>> = {
  spline: { norm: 'instance', activation: 'prelu' },
  radial: { norm: 'instance', activation: 'identity' },
  legendre: { norm: 'instance', activation: 'silu' },
  chebyshev: { norm: 'instance', activation: 'identity' },
  gram: { norm: 'instance', activation: 'silu' },
  wavelet: { norm: 'batch', activation: 'identity' },
};

/** Every {@link ConvBasisName}. */
export const convBasisNames = Object.keys(USUAL) as readonly ConvBasisName[];

/** Every term is a copy of the input, and above degree 7 the terms of a B-spline's formula cancel too much. */
const MOST = { intervals: 64, size: 64, degree: 7 };

type Curves = Omit<EdgeOptions, 'basis' | 'norm' | 'activation'>;

function describeSplines(caller: string, curves: Curves): Curves {
  const { intervals = 5, degree = 3, range = [-1, 1], baseActivation = 'gelu', ...rest } = curves;
  requireNoOtherOptions(`${caller}, with the spline basis`, rest);
  requirePositiveCount(caller, { intervals, degree });
  requireInterval(caller, 'range', range);
  if (baseActivation !== null) requireOneOf(activationNames)(caller, { baseActivation });
  return { intervals, degree, range, baseActivation };
}

function describeCurves(caller: string, basis: ConvBasisName, curves: Curves): Curves {
  if (basis === 'spline') return describeSplines(caller, curves);
  const choice = { ...curves, kind: basis, inputs: 1, outputs: 1 };
  const { kind, inputs, outputs, frozen, ...settings } = describeBasis(
    `${caller}, with the ${basis} basis`,
    choice,
  );
  return settings;
}

/** Takes the edges' options out of these, checks them and fills in their defaults. */
export function describeEdges<Options extends EdgeOptions>(
  caller: string,
  options: Options,
): { edges: ConvKanEdges; rest: Omit<Options, keyof EdgeOptions> } {
  const { basis = 'spline', intervals, degree, size, range, wavelet, baseActivation, ...others } = options;
  requireOneOf(convBasisNames)(caller, { basis });
  const { norm = USUAL[basis].norm, activation = USUAL[basis].activation, ...rest } = others;
  requireOneOf(normNames)(caller, { norm });
  requireOneOf([...activationNames, 'prelu'])(caller, { activation });
  const given = Object.entries({ intervals, degree, size, range, wavelet, baseActivation });
  const curves = describeCurves(
    caller,
    basis,
    Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  );
  for (const [name, most] of Object.entries(MOST)) {
    const value = curves[name as keyof typeof MOST] ?? 0;
    if (value > most) throw new ThalwegError(`${caller}: ${name} must be from 1 to ${most}, got ${value}.`);
  }
  return { edges: { basis, ...curves, norm, activation } as ConvKanEdges, rest: rest as never };
}
