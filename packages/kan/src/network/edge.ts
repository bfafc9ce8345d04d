import { requireIndex, requireObject } from '../check.js';
import type { Kan } from './network.js';

/** An edge, by its layer and its positions among that layer's inputs and outputs. */
export interface Edge {
  readonly layer: number;
  readonly input: number;
  readonly output: number;
}

/** Refuses an edge that the network has no place for, and gives its other fields. */
export function requireEdge<Given extends Edge>(
  caller: string,
  name: string,
  edge: Given,
  { layers }: Kan,
): Omit<Given, keyof Edge> {
  requireObject(caller, name, edge);
  const { layer, input, output, ...rest } = edge;
  requireIndex(caller, `${name}.layer`, layer, layers.length);
  requireIndex(caller, `${name}.input`, input, layers[layer].inputs);
  requireIndex(caller, `${name}.output`, output, layers[layer].outputs);
  return rest;
}
