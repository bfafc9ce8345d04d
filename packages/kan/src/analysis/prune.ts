import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { requireObject } from '../check.js';
import { positions } from '../lists.js';
import type { Kan } from '../network/network.js';
import { attributionOf } from './attribution.js';
import { cutKan, type StagePlan } from './remove.js';
import { type AnalysisOptions, survey } from './survey.js';

/** The attribution below which a part goes. With 0, all parts of that sort stay. */
export interface PruneOptions extends AnalysisOptions {
  /** Default 0.03. */
  edges?: number;
  /** For hidden nodes. Default 0.01. */
  nodes?: number;
  /** Default 0. The network still takes rows of the full width. */
  inputs?: number;
}

/**
 * A new network without the parts that matter little on the rows of `x`, nor the nodes that then feed nothing. The
 * mean of each edge that goes is added to its target's bias, so only its variation is lost.
 */
export async function prune(network: Kan, x: tf.Tensor, options: PruneOptions = {}): Promise<Kan> {
  requireObject('prune', 'options', options);
  const { edges = 0.03, nodes = 0.01, inputs = 0, ...rest } = options;
  requireNonNegative('prune', { edges, nodes, inputs });
  const surveys = await survey('prune', network, x, rest);
  const scores = attributionOf(network, surveys, x.shape[0]);

  const plans: StagePlan[] = [];
  for (const [l, stage] of [...network.stages.entries()].reverse()) {
    const targets = plans[0]?.inputs ?? positions(network.outputs);
    const sums = targets.flatMap((node) => stage.nodes.factors[node]);
    const keepsEdge = (i: number, o: number): boolean => scores.edges[l][i][o] >= edges;
    const least = l === 0 ? inputs : nodes;
    const own = l === 0 ? network.columns.map((column) => scores.inputs[column]) : scores.nodes[l - 1];
    const all = positions(stage.layer.inputs);
    const feeding = all.filter((i) => own[i] >= least && sums.some((o) => keepsEdge(i, o)));
    if (feeding.length === 0) {
      const best = (values: readonly number[]): string =>
        values.reduce((a, b) => Math.max(a, b)).toPrecision(2);
      throw new ThalwegError(
        `prune: layer ${l} would have no edge left. Its best edge scores ${best(scores.edges[l].flat())} and its ` +
          `best input ${best(own)}, against thresholds of ${edges} and ${least}. Lower them.`,
      );
    }
    plans.unshift({
      inputs: least === 0 ? all : feeding,
      nodes: targets,
      keepsEdge,
      means: surveys[l].edges.mean,
    });
  }
  return cutKan('prune', network, plans);
}
