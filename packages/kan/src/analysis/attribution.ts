import * as tf from '@tensorflow/tfjs-core';
import { scoped } from '@thalweg/tensor';
import { requireIndex, requireObject } from '../check.js';
import { positions } from '../lists.js';
import { type Kan, requireKan } from '../network/network.js';
import { type AnalysisOptions, type Moments, type StageSurvey, survey } from './survey.js';

/** The options of {@link attribute}. */
export interface AttributionOptions extends AnalysisOptions {
  /** The one output to explain. By default the scores are the mean over all of them. */
  output?: number;
}

/** How much of the outputs' variation passes through each part. A part that carries all of it scores about 1. */
export interface Attribution {
  /** For each of the network's inputs. One that was pruned scores 0. */
  readonly inputs: number[];
  /** By layer, for each node after it. */
  readonly nodes: number[][];
  /** By layer, input and output. */
  readonly edges: number[][][];
}

/** The standard deviations over the rows, of a stage's edges `[inputs, outputs]` and of their sums `[outputs]`. */
export interface Spread {
  readonly edges: tf.Tensor;
  readonly sums: tf.Tensor;
}

/** For each stage, with a first axis for each row of scores that was passed back. */
export interface Scores {
  readonly edges: tf.Tensor[];
  /** Those of each stage's inputs, and lastly the ones that were passed back. */
  readonly nodes: tf.Tensor[];
}

const LEAST_SPREAD = 1e-4;

/**
 * Passes `scores` (`[k, nodes]`), of the nodes after the last of `spreads`, back to the inputs. An edge scores its
 * target's score × std(edge)/(std(target's sum) + 10⁻⁴), and a node the sum of the edges that leave it. Each factor
 * of a product has the product's score.
 */
export function passBack({ stages }: Kan, spreads: readonly Spread[], scores: tf.Tensor): Scores {
  const [edges, nodes]: tf.Tensor[][] = [[], [scores]];
  for (const l of positions(spreads.length).reverse()) {
    const owners = stages[l].nodes.factors.flatMap((sums, node) => sums.map(() => node));
    const perSpread = tf.div(tf.gather(nodes[0], owners, 1), tf.add(spreads[l].sums, LEAST_SPREAD));
    edges.unshift(tf.mul(tf.expandDims(perSpread, 1), spreads[l].edges));
    nodes.unshift(tf.sum(edges[0], 2));
  }
  return { edges, nodes };
}

/** Scores of the outputs that give the mean of each one's attribution. */
export function evenScores({ outputs }: Kan): tf.Tensor {
  return tf.fill([1, outputs], 1 / outputs, 'float32');
}

export function attributionOf(
  network: Kan,
  surveys: readonly StageSurvey[],
  rows: number,
  output?: number,
): Attribution {
  const deviation = ({ squares }: Moments, shape: number[]): tf.Tensor =>
    tf.tensor(
      Float32Array.from(squares, (sum) => Math.sqrt(sum / (rows - 1))),
      shape,
    );
  const first = <Values>(x: tf.Tensor): Values => (x.arraySync() as Values[])[0];
  return scoped(() => {
    const spreads = network.layers.map(({ inputs, outputs }, l) => ({
      edges: deviation(surveys[l].edges, [inputs, outputs]),
      sums: deviation(surveys[l].sums, [outputs]),
    }));
    const start =
      output === undefined
        ? evenScores(network)
        : tf.tensor([positions(network.outputs).map((o) => Number(o === output))]);
    const { edges, nodes } = passBack(network, spreads, start);
    const inputs = positions(network.inputs).fill(0);
    for (const [i, score] of first<number[]>(nodes[0]).entries()) inputs[network.columns[i]] += score;
    return { inputs, nodes: nodes.slice(1).map(first<number[]>), edges: edges.map(first<number[][]>) };
  });
}

/** Scores each input, node and edge on the rows of `x`, as pykan does. */
export async function attribute(
  network: Kan,
  x: tf.Tensor,
  options: AttributionOptions = {},
): Promise<Attribution> {
  requireKan('attribute', network);
  requireObject('attribute', 'options', options);
  const { output, ...rest } = options;
  if (output !== undefined) requireIndex('attribute', 'output', output, network.outputs);
  return attributionOf(network, await survey('attribute', network, x, rest), x.shape[0], output);
}
