import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
} from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { requireList, requireObject, requireRows } from '../check.js';
import { positions } from '../lists.js';
import { type Edge, requireEdge } from '../network/edge.js';
import { type Kan, requireKan } from '../network/network.js';
import { type EdgeConstants, fitEdge } from './edge-formula.js';
import { type SymbolicName, symbolicFunctions, symbolicNames } from './functions.js';

/** An edge with a function that fits its curve, as `fixEdges` takes it. */
export interface SuggestedEdge extends Edge {
  readonly function: SymbolicName;
  readonly constants: EdgeConstants;
}

/** A function for an edge, and how well it fits the edge's curve. */
export interface Suggestion {
  readonly edge: SuggestedEdge;
  /** The share of the curve's variance that it explains. */
  readonly r2: number;
}

/** The options of {@link suggestFunctions}. */
export interface SuggestOptions {
  /** The functions to try. Default all. */
  functions?: readonly SymbolicName[];
  /** They are ranked by simplicity × cost + log(1 − r²). Default 1; 0 ranks by fit alone. */
  simplicity?: number;
  /** The edges to fit. Default every learned edge that is not masked. */
  edges?: readonly Edge[];
  onProgress?: (progress: { done: number; total: number }) => void;
  signal?: AbortSignal;
}

const POINTS = 100;
const MOST_EDGES = 1000;
/** Curves are float32, and no closer fit than this means anything. */
const LEAST_UNEXPLAINED = 1e-12;

export function learnedEdges({ layers }: Kan): Edge[] {
  return layers.flatMap(({ parameters }, layer) =>
    (parameters.mask.arraySync() as number[][]).flatMap((row, input) =>
      row.flatMap((mask, output) => (mask === 0 ? [] : [{ layer, input, output }])),
    ),
  );
}

/** Each layer's curves, at evenly spaced quantiles of each input, from the least to the greatest. */
function curvesOf(caller: string, network: Kan, x: tf.Tensor): { at: number[][]; values: number[][][] }[] {
  return scoped(() => {
    const activations = network.activations(x);
    return network.stages.map((stage, l) => {
      const sorted = (tf.transpose(activations[l]).arraySync() as number[][]).map((own) =>
        Float64Array.from(own).sort(),
      );
      const count = Math.min(POINTS, x.shape[0]);
      const at = positions(count).map((k) =>
        sorted.map((own) => own[Math.round((k * (own.length - 1)) / (count - 1))]),
      );
      const values = stage.edges(tf.tensor(at)).arraySync() as number[][][];
      if ([at, values].flat(3).every(Number.isFinite)) return { at, values };
      throw new ThalwegError(
        `${caller}: the edges of layer ${l} are not finite on these rows. Drop or fill rows with NaN or infinity.`,
      );
    });
  });
}

/** {@link suggestFunctions}, with errors in the name of `caller`. */
export async function suggest(
  caller: string,
  network: Kan,
  x: tf.Tensor,
  options: SuggestOptions,
): Promise<Suggestion[][]> {
  requireKan(caller, network);
  requireRows(caller, x, network.inputs, 2);
  requireObject(caller, 'options', options);
  const {
    functions = symbolicNames,
    simplicity = 1,
    edges = learnedEdges(network),
    onProgress = () => {},
    signal,
    ...rest
  } = options;
  requireNoOtherOptions(caller, rest);
  requireList(caller, 'functions', functions, 1);
  for (const name of functions) requireOneOf(symbolicNames)(caller, { function: name });
  requireNonNegative(caller, { simplicity });
  requireFunction(caller, { onProgress });
  requireList(caller, 'edges', edges);
  for (const [i, edge] of edges.entries()) requireEdge(caller, `edges[${i}]`, edge, network);
  if (edges.length > MOST_EDGES)
    throw new ThalwegError(
      `${caller}: it fits up to ${MOST_EDGES} edges, got ${edges.length}. Prune the network.`,
    );

  const curves = curvesOf(caller, network, x);
  const rank = ({ edge, r2 }: Suggestion): number =>
    simplicity * symbolicFunctions[edge.function].cost + Math.log(Math.max(1 - r2, LEAST_UNEXPLAINED));
  const lists: Suggestion[][] = [];
  for (const { layer, input, output } of edges) {
    signal?.throwIfAborted();
    const from = Float64Array.from(curves[layer].at, (row) => row[input]);
    const to = Float64Array.from(curves[layer].values, (row) => row[input][output]);
    const fits = functions.map((name) => {
      const { constants, error } = fitEdge(name, from, to);
      return { edge: { layer, input, output, function: name, constants }, r2: 1 - error ** 2 };
    });
    onProgress({ done: lists.push(fits.sort((a, b) => rank(a) - rank(b))), total: edges.length });
    await new Promise((resume) => setTimeout(resume));
  }
  return lists;
}

/** For each edge, the functions c f(a x + b) + d that fit its curve where the rows of `x` reach it, best first. */
export function suggestFunctions(
  network: Kan,
  x: tf.Tensor,
  options: SuggestOptions = {},
): Promise<Suggestion[][]> {
  return suggest('suggestFunctions', network, x, options);
}
