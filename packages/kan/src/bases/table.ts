import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';
import { type ActivationName, activation } from '@thalweg/layers';
import type { TensorLayout } from '../define-layer.js';
import { positions } from '../lists.js';
import { WAVELETS, type WaveletName } from './wavelets.js';

/** The settings that a basis may read. */
export interface BasisSettings {
  /** Fourier's frequencies (default 5), a polynomial's degree (3) or the radial centres (8). Not for wavelets. */
  readonly size: number;
  /** Radial only: the first and last centre. Default [−2, 2]. */
  readonly range: readonly [low: number, high: number];
  /** Wavelets only. Default `mexicanHat`. */
  readonly wavelet: WaveletName;
}

/** The functions Bₖ of which a curve is a weighted sum. */
export interface Basis {
  /** The settings that it has, and no others. */
  readonly defaults: Partial<BasisSettings>;
  readonly baseActivation: ActivationName | null;
  readonly leastSize?: number;
  /** Whether a larger size only adds terms at the end. */
  readonly nested?: boolean;
  /** Whether each edge has a function of its own. `expand` then gives `[..., inputs, outputs]`. */
  readonly perEdge?: boolean;
  terms(settings: BasisSettings): number;
  /** To expand one value. */
  flops(settings: BasisSettings): number;
  /** What the basis itself learns. These start at 0. */
  layout?(settings: BasisSettings): Record<string, TensorLayout>;
  /** From `[..., inputs]` to `[..., inputs, terms]`. */
  expand(x: tf.Tensor, settings: BasisSettings, learned: NamedTensors): tf.Tensor;
  /** The same values, as a tensor shaped like `x` for each term. */
  functions?(x: tf.Tensor, settings: BasisSettings, learned: NamedTensors): tf.Tensor[];
}

function stacked(functions: NonNullable<Basis['functions']>): Pick<Basis, 'expand' | 'functions'> {
  return { functions, expand: (x, settings, learned) => tf.stack(functions(x, settings, learned), x.rank) };
}

/** P₀ = 1, P₁ = t and Pₙ₊₁ = aₙ t Pₙ − bₙ Pₙ₋₁, at t = tanh x. */
function recurrence(
  x: tf.Tensor,
  degree: number,
  weights: (n: number) => [a: number, b: number | tf.Tensor],
): tf.Tensor[] {
  const t = tf.tanh(x);
  const terms = [tf.onesLike(t), t];
  for (let n = 1; n < degree; n++) {
    const [a, b] = weights(n);
    terms.push(tf.sub(tf.mul(tf.mul(t, a), terms[n]), tf.mul(terms[n - 1], b)));
  }
  return terms;
}

/** exp(−((x − c)/h)²), for centres c that are h apart: the one of this number, or each of a list. */
function radial(
  x: tf.Tensor,
  { size, range: [low, high] }: BasisSettings,
  centre: number | number[],
): tf.Tensor {
  const position = tf.mul(tf.sub(x, low), (size - 1) / (high - low));
  return tf.exp(tf.neg(tf.square(tf.sub(position, centre))));
}

const polynomials = {
  defaults: { size: 3 },
  nested: true,
  terms: ({ size }) => size + 1,
  flops: ({ size }) => 1 + 4 * (size - 1),
} satisfies Partial<Basis>;

const TABLE = {
  /** 1, cos x, sin x, cos 2x, sin 2x and so on. */
  fourier: {
    defaults: { size: 5 },
    baseActivation: null,
    nested: true,
    terms: ({ size }) => 2 * size + 1,
    flops: ({ size }) => 6 * size,
    expand(x, { size }) {
      const terms = positions(2 * size + 1);
      const frequencies = terms.map((k) => Math.ceil(k / 2));
      const phases = terms.map((k) => (k > 0 && k % 2 === 0 ? Math.PI / 2 : 0));
      return tf.cos(tf.sub(tf.mul(tf.expandDims(x, -1), frequencies), phases));
    },
  },
  chebyshev: {
    ...polynomials,
    baseActivation: null,
    ...stacked((x, { size }) => recurrence(x, size, () => [2, 1])),
  },
  legendre: {
    ...polynomials,
    baseActivation: 'identity',
    ...stacked((x, { size }) => recurrence(x, size, (n) => [(2 * n + 1) / (n + 1), n / (n + 1)])),
  },
  /** silu(Pₙ), where bₙ = wₙ n²(2n + 1)(4n² − 1)/(n + 1)², and w is the parameter `recurrence`. */
  gram: {
    ...polynomials,
    baseActivation: 'silu',
    flops: ({ size }) => 6 * size - 1,
    layout: ({ size }): Record<string, TensorLayout> =>
      size > 1 ? { recurrence: { shape: [size - 1] } } : {},
    ...stacked((x, { size }, learned) => {
      const factor = (n: number): number => (n ** 2 * (2 * n + 1) * (4 * n ** 2 - 1)) / (n + 1) ** 2;
      const b = (n: number): tf.Tensor => tf.mul(tf.slice(learned.recurrence, n - 1, 1), factor(n));
      return recurrence(x, size, (n) => [1, b(n)]).map(activation('silu'));
    }),
  },
  /** Bells on even centres, as wide as the centres are apart. */
  radial: {
    defaults: { size: 8, range: [-2, 2] },
    baseActivation: 'silu',
    leastSize: 2,
    terms: ({ size }) => size,
    flops: ({ size }) => 2 + 4 * size,
    expand: (x, settings) => radial(tf.expandDims(x, -1), settings, positions(settings.size)),
    functions: (x, settings) => positions(settings.size).map((centre) => radial(x, settings, centre)),
  },
  /** ψ((x − translation)/exp(logScale)). */
  wavelet: {
    defaults: { wavelet: 'mexicanHat' },
    baseActivation: 'silu',
    perEdge: true,
    terms: () => 1,
    flops: ({ wavelet }) => 2 + WAVELETS[wavelet].flops,
    layout: () => ({
      translation: { shape: ['inputs', 'outputs'] },
      logScale: { shape: ['inputs', 'outputs'] },
    }),
    expand: (x, { wavelet }, { translation, logScale }) =>
      WAVELETS[wavelet].apply(tf.mul(tf.sub(tf.expandDims(x, -1), translation), tf.exp(tf.neg(logScale)))),
  },
} satisfies Record<BasisName, Basis>;

/** A basis that {@link basisLayer} can use. */
export type BasisName = 'fourier' | 'chebyshev' | 'legendre' | 'gram' | 'radial' | 'wavelet';

export const BASES: Readonly<Record<BasisName, Basis>> = TABLE;

/** Every {@link BasisName}. */
export const basisNames = Object.keys(TABLE) as readonly BasisName[];
