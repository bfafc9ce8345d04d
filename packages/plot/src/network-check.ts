import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { mapItems, mismatch, requireObject, requireSeries, requireText } from './check.js';
import type { Series } from './figure.js';

/** A curve from a node of one column to a node of the next. Its label, if not empty, is written on it. */
export interface NetworkEdge extends Series {
  readonly from: number;
  readonly to: number;
  /** Which of the target's factors it adds to. Default 0. */
  readonly factor?: number;
  /** The strongest edge of each layer is drawn darkest. */
  readonly strength: number;
}

/** The nodes of one layer of a diagram, and the edges that reach them. */
export interface NetworkLayer {
  /** A node of one factor is a sum. One of more, up to 16, multiplies that many sums. */
  readonly nodes: readonly { readonly label: string; readonly factors: number }[];
  /** At most 100. */
  readonly edges: readonly NetworkEdge[];
}

/** The options of {@link networkPlot}. */
export interface NetworkPlotOptions {
  title: string;
  /** The name of each input. */
  inputs: readonly string[];
  layers: readonly NetworkLayer[];
  /** How many edges the caller left out, for a note. Default 0. */
  hiddenEdges?: number;
}

const caller = 'networkPlot';
const mostEdges = 100;
const mostFactors = 16;

function requireBelow(name: string, value: number, limit: number): void {
  if (Number.isInteger(value) && value >= 0 && value < limit) return;
  throw mismatch(caller, name, `a whole number from 0 to ${limit - 1}`, value);
}

function requireLayer(name: string, layer: NetworkLayer, sources: number): void {
  requireObject(caller, name, layer);
  const { nodes, edges, ...rest } = layer;
  requireNoOtherOptions(`${caller}, ${name}`, rest);
  mapItems(caller, `${name}.nodes`, nodes, (node, path) => {
    requireObject(caller, path, node);
    const { label, factors, ...others } = node;
    requireNoOtherOptions(`${caller}, ${path}`, others);
    requireText(caller, { [`${path}.label`]: label });
    requirePositiveCount(caller, { [`${path}.factors`]: factors });
    if (factors > mostFactors) throw mismatch(caller, `${path}.factors`, `at most ${mostFactors}`, factors);
  });
  if (edges?.length > mostEdges) {
    throw new ThalwegError(
      `${caller}: ${name} can have ${mostEdges} edges, got ${edges.length}. Show the strongest.`,
    );
  }
  mapItems(caller, `${name}.edges`, edges, (edge, path) => {
    requireObject(caller, path, edge);
    const { from, to, factor = 0, strength, ...series } = edge;
    requireSeries(caller, path, series);
    requireBelow(`${path}.from`, from, sources);
    requireBelow(`${path}.to`, to, nodes.length);
    requireBelow(`${path}.factor`, factor, nodes[to].factors);
    requireNonNegative(caller, { [`${path}.strength`]: strength });
  });
}

export function requireNetwork(options: NetworkPlotOptions): void {
  requireObject(caller, 'options', options);
  const { title, inputs, layers, hiddenEdges = 0, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireText(caller, { title });
  requireCount(caller, { hiddenEdges });
  mapItems(caller, 'inputs', inputs, (label, name) => requireText(caller, { [name]: label }));
  let sources = inputs.length;
  mapItems(caller, 'layers', layers, (layer, name) => {
    requireLayer(name, layer, sources);
    sources = layer.nodes.length;
  });
  if (layers.length === 0) throw mismatch(caller, 'layers', 'one or more layers', layers);
}
