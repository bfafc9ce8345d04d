// The sum of a window's edges over the basis, as a module.
import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { defineModule, parameter } from '@thalweg/layers';
import { type ConvOptions, conv, convolve } from '@thalweg/layers/convolution';
import { split } from '@thalweg/tensor';
import { cardinalSpline } from '@thalweg/tensor/internal';
import { BASES, type Basis, type BasisSettings } from '../bases/table.js';
import { WAVELETS } from '../bases/wavelets.js';
import { positions } from '../lists.js';
import type { ConvKanEdges } from './edges.js';

/** A convolution without a bias. */
export type Filter = ConvOptions & { readonly groups: number };

type Settings = Required<ConvKanEdges> & BasisSettings;
type Expansion = Required<Pick<Basis, 'functions'>> & Pick<Basis, 'terms' | 'layout'>;

const SPLINES: Expansion = {
  terms: (settings) => (settings as Settings).intervals + (settings as Settings).degree,
  functions(x, settings) {
    const { intervals, degree, range } = settings as Settings;
    const position = tf.mul(tf.sub(x, range[0]), intervals / (range[1] - range[0]));
    return positions(intervals + degree).map((j) => cardinalSpline(position, j - (degree - 1) / 2, degree));
  },
};

const expansionOf = ({ basis }: ConvKanEdges): Expansion =>
  basis === 'spline' ? SPLINES : (BASES[basis] as Expansion);

/** How many functions each edge has a coefficient for. */
export const termCount = (edges: ConvKanEdges): number => expansionOf(edges).terms(edges as Settings);

/** With fewer channels than this in a group, a convolution for each term is slower than joining the terms first. */
const LEAST_CHANNELS_APART = 8;

/** Each value is expanded once, and then the edges are convolutions. In `weight`, a group's channels run term by term. */
function expandedSum(settings: Settings, filter: Filter): Module {
  const { inputs, groups, stride, dilation, padding, paddingMode } = filter;
  const basis = expansionOf(settings);
  const count = basis.terms(settings);
  const { weight } = conv({ ...filter, inputs: count * inputs }).parameters;
  const layouts = Object.entries(basis.layout?.(settings) ?? {});
  const learned = Object.fromEntries(
    layouts.map(([name, { shape }]) => [name, parameter(() => tf.zeros(shape as number[]))]),
  );
  const apply = (x: tf.Tensor, kernel: tf.Tensor): tf.Tensor =>
    convolve(x, kernel, { stride, dilation, groups, padding, paddingMode });

  return defineModule({ weight, ...learned }, (x) => {
    const terms = basis.functions(x, settings, learned);
    if (inputs / groups >= LEAST_CHANNELS_APART) {
      const kernels = tf.split(weight, count, weight.rank - 2);
      return terms.map((term, j) => apply(term, kernels[j])).reduce((sum, part) => tf.add(sum, part));
    }
    const byGroup = terms.map((term) => tf.reshape(term, [(x.size / inputs) * groups, inputs / groups]));
    return apply(tf.reshape(tf.concat(byGroup, 1), x.shape.with(-1, count * inputs)), weight);
  });
}

/**
 * Each pair of an input and an output has a wavelet of its own, ψ((x − translation)/exp(logScale)), and a filter for
 * it. The filtered wavelets of an output add up, and then a 1×1 convolution mixes the outputs.
 */
function waveletSum({ wavelet }: Settings, filter: Filter): Module {
  const { key, dimensions, inputs, outputs, groups } = filter;
  const [filterKey, mixKey] = split(key);
  const sources = inputs / groups;
  const pairs = sources * outputs;
  const filters = conv({ ...filter, key: filterKey, inputs: pairs, outputs: pairs, groups: pairs });
  const mix = conv({ key: mixKey, dimensions, inputs: outputs, outputs, groups, kernelSize: 1, bias: false });
  const [translation, logScale] = [0, 1].map(() => parameter(() => tf.zeros([sources, outputs])));
  const byGroup = (values: tf.Tensor): tf.Tensor => tf.reshape(values, [sources, groups, outputs / groups]);
  return defineModule({ translation, logScale, filters, mix }, (x) => {
    const points = tf.transpose(tf.reshape(x, [x.size / inputs, groups, sources, 1]), [0, 2, 1, 3]);
    const u = tf.mul(tf.sub(points, byGroup(translation)), byGroup(tf.exp(tf.neg(logScale))));
    const filtered = filters.forward(tf.reshape(WAVELETS[wavelet].apply(u), x.shape.with(-1, pairs)));
    const sum = tf.sum(tf.reshape(filtered, [filtered.size / pairs, sources, outputs]), 1);
    return mix.forward(tf.reshape(tf.div(sum, Math.sqrt(sources)), filtered.shape.with(-1, outputs)));
  });
}

export function basisSum(edges: ConvKanEdges, filter: Filter): Module {
  return (edges.basis === 'wavelet' ? waveletSum : expandedSum)(edges as Settings, filter);
}
