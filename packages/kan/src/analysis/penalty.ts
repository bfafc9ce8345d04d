import * as tf from '@tensorflow/tfjs-core';
import { requireNonNegative, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { requireObject, requireRows } from '../check.js';
import type { KanLayer } from '../layer.js';
import { type Kan, requireKan } from '../network/network.js';
import { evenScores, passBack, type Spread } from './attribution.js';

/** The sample standard deviation over rows. The floor gives a constant column, such as a masked edge, slope 0. */
function deviation(x: tf.Tensor): tf.Tensor {
  const squares = tf.sum(tf.square(tf.sub(x, tf.mean(x, 0))), 0);
  return tf.sqrt(tf.maximum(tf.div(squares, x.shape[0] - 1), 1e-24));
}

function relative(edges: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return tf.div(deviation(edges), tf.expandDims(tf.add(deviation(x), 0.1), 1));
}

function spreadsOf({ stages }: Kan, activations: readonly tf.Tensor[]): Spread[] {
  return stages.map((stage, l) => {
    const edges = stage.edges(activations[l]);
    return { edges: deviation(edges), sums: deviation(tf.sum(edges, 1)) };
  });
}

/** Each gives a matrix of sizes for each layer. */
const METRICS = {
  relative: ({ layers }, x) => layers.map((layer, l) => relative(layer.edges(x[l]), x[l])),
  relativeWithFixed: ({ stages }, x) => stages.map((stage, l) => relative(stage.edges(x[l]), x[l])),
  absolute: ({ stages }, x) => stages.map((stage, l) => deviation(stage.edges(x[l]))),
  edgeAttribution: (network, x) =>
    passBack(network, spreadsOf(network, x), evenScores(network)).edges.map((scores) =>
      tf.squeeze(scores, [0]),
    ),
  /** What each node of the layer owes to each of the network's inputs. */
  nodeAttribution(network, x) {
    const spreads = spreadsOf(network, x);
    const [, ...nodes] = passBack(network, spreads, evenScores(network)).nodes;
    return nodes.map(
      (scores, l) => passBack(network, spreads.slice(0, l + 1), tf.mul(tf.eye(scores.size), scores)).nodes[0],
    );
  },
} satisfies Record<SparsityMetric, (network: Kan, activations: readonly tf.Tensor[]) => tf.Tensor[]>;

/** What {@link sparsityPenalty} takes as the size of an edge. */
export type SparsityMetric =
  'relative' | 'relativeWithFixed' | 'absolute' | 'edgeAttribution' | 'nodeAttribution';

/** The options of {@link sparsityPenalty}. */
export interface SparsityPenaltyOptions {
  /** What an edge's size is. Default `relative`: std(learned curve)/(std(its input) + 0.1). */
  metric?: SparsityMetric;
  /** The weight of the sum of the sizes. Default 1. */
  l1?: number;
  /** The weight of the entropy of the sizes into and out of each node. Default 2. */
  entropy?: number;
  /** The weight of Σ|c|/outputs, over each layer's coefficients. Default 0. */
  coefficients?: number;
  /** The same for the differences of neighbouring coefficients. Default 0. */
  smoothness?: number;
}

/** The mean of −Σ p log₂(p + 10⁻⁴) along `axis`, where p = s/(Σs + 1). */
function meanEntropy(sizes: tf.Tensor, axis: number): tf.Tensor {
  const shares = tf.div(sizes, tf.add(tf.sum(sizes, axis, true), 1));
  return tf.div(tf.mean(tf.sum(tf.mul(shares, tf.log(tf.add(shares, 1e-4))), axis)), -Math.LN2);
}

function differences(x: tf.Tensor): tf.Tensor {
  const length = x.shape[x.rank - 1];
  const rows = tf.reshape(x, [-1, length]);
  return tf.sub(tf.slice(rows, [0, 1]), tf.slice(rows, [0, 0], [-1, length - 1]));
}

function coefficientTerms(layer: KanLayer, size: number, smoothness: number): tf.Tensor[] {
  const values = size > 0 || smoothness > 0 ? layer.coefficients?.() : undefined;
  if (!values) return [];
  const term = (weight: number, x: tf.Tensor): tf.Tensor => tf.mul(tf.sum(tf.abs(x)), weight / layer.outputs);
  const isSequence = values.shape[values.rank - 1] > 1;
  return [term(size, values), ...(isSequence ? [term(smoothness, differences(values))] : [])];
}

/** pykan's penalty on the rows of `x`. A small multiple of it in a loss leaves few edges that matter. */
export function sparsityPenalty(network: Kan, x: tf.Tensor, options: SparsityPenaltyOptions = {}): tf.Scalar {
  const caller = 'sparsityPenalty';
  requireKan(caller, network);
  requireRows(caller, x, network.inputs, 2);
  requireObject(caller, 'options', options);
  const { metric = 'relative', l1 = 1, entropy = 2, coefficients = 0, smoothness = 0, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireOneOf(Object.keys(METRICS))(caller, { metric });
  requireNonNegative(caller, { l1, entropy, coefficients, smoothness });
  return tf.tidy(() => {
    const sizes = l1 > 0 || entropy > 0 ? METRICS[metric](network, network.activations(x)) : [];
    const terms = [
      ...sizes.map((s) => tf.mul(tf.sum(s), l1)),
      ...sizes.map((s) => tf.mul(tf.add(meanEntropy(s, 0), meanEntropy(s, 1)), entropy)),
      ...network.layers.flatMap((layer) => coefficientTerms(layer, coefficients, smoothness)),
    ];
    return terms.reduce((sum, term) => tf.add(sum, term), tf.scalar(0)) as tf.Scalar;
  });
}
