import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { type Figure, type NetworkEdge, networkPlot } from '@thalweg/plot';
import { scoped } from '@thalweg/tensor';
import { requireList, requireObject } from '../check.js';
import { positions, total } from '../lists.js';
import { type Kan, requireKan } from '../network/network.js';
import { type KanStage, liveEdges } from '../network/stage.js';
import { attributionOf } from './attribution.js';
import { type AnalysisOptions, type StageSurvey, survey } from './survey.js';

/** The options of {@link kanDiagram}. */
export interface KanDiagramOptions extends AnalysisOptions {
  /** Default `Network`. */
  title?: string;
  /** Default x1, x2 and so on. */
  inputNames?: readonly string[];
  /** Default y, or y1, y2 and so on. */
  outputNames?: readonly string[];
  /** How many edges of each layer to draw, those with the highest attribution. Default 16, and at most 100. */
  edgesPerLayer?: number;
}

const CALLER = 'kanDiagram';
const POINTS = 60;

function namesOf(
  option: string,
  given: readonly string[] | undefined,
  letter: string,
  count: number,
): readonly string[] {
  if (given === undefined) return positions(count).map((i) => (count === 1 ? letter : `${letter}${i + 1}`));
  requireList(CALLER, option, given);
  if (given.length === count) return given;
  throw new ThalwegError(`${CALLER}: ${option} must have ${count} names, got ${given.length}.`);
}

/** The strongest edges, each with its curve over the range that its input took. */
function drawnEdges(
  stage: KanStage,
  { low, high }: StageSurvey,
  scores: number[][],
  most: number,
): NetworkEdge[] {
  const { inputs, outputs } = stage.layer;
  const grid = positions(POINTS).map((p) =>
    Array.from(low, (start, i) => start + ((high[i] - start) * p) / (POINTS - 1)),
  );
  const values = scoped(() => stage.edges(tf.tensor(grid)).dataSync());
  const targets = stage.nodes.factors.flatMap((sums, to) => sums.map((_, factor) => ({ to, factor })));
  return liveEdges(stage)
    .flatMap((row, i) => row.flatMap((isLive, o) => (isLive ? [{ i, o }] : [])))
    .sort((a, b) => scores[b.i][b.o] - scores[a.i][a.o])
    .slice(0, most)
    .map(({ i, o }) => ({
      from: i,
      ...targets[o],
      x: grid.map((row) => row[i]),
      y: grid.map((_, p) => values[(p * inputs + i) * outputs + o]),
      strength: scores[i][o],
      label: stage.symbolic?.description.functions[i][o] ?? '',
    }));
}

/** The network as a figure: each edge's curve over the rows of `x`, as dark as its attribution is high. */
export async function kanDiagram(
  network: Kan,
  x: tf.Tensor,
  options: KanDiagramOptions = {},
): Promise<Figure> {
  requireKan(CALLER, network);
  requireObject(CALLER, 'options', options);
  const { title = 'Network', inputNames, outputNames, edgesPerLayer = 16, ...rest } = options;
  requirePositiveCount(CALLER, { edgesPerLayer });
  const inputs = namesOf('inputNames', inputNames, 'x', network.inputs);
  const outputs = namesOf('outputNames', outputNames, 'y', network.outputs);
  const surveys = await survey(CALLER, network, x, rest);
  const { edges: scores } = attributionOf(network, surveys, x.shape[0]);
  const layers = network.stages.map((stage, l) => ({
    nodes: stage.nodes.factors.map(({ length }, node) => ({
      label: l === network.stages.length - 1 ? outputs[node] : '',
      factors: length,
    })),
    edges: drawnEdges(stage, surveys[l], scores[l], edgesPerLayer),
  }));
  const live = total(network.stages.map((stage) => liveEdges(stage).flat().filter(Boolean).length));
  const hiddenEdges = live - total(layers.map(({ edges }) => edges.length));
  return networkPlot({ title, inputs: network.columns.map((column) => inputs[column]), layers, hiddenEdges });
}
