import type { Graph } from '../graph/graph.js';
import type { Value } from '../graph/node.js';

/** A kernel's inputs by name, or by position if it takes a list. */
export type Inputs = Readonly<Record<string, Value>>;

/**
 * Writes one tfjs kernel in the graph's operations. It gives undefined to leave a case to the inherited kernel, which
 * is also the one to complain of bad arguments. Unless it says otherwise, it is given no empty input.
 */
export type Lowering<Attrs = never> = ((
  graph: Graph,
  inputs: Inputs,
  attrs: Attrs,
) => Value | Value[] | undefined) & { readonly takesEmpty?: boolean };

/** By kernel name. */
export type Lowerings = Readonly<Record<string, Lowering>>;

export function takingEmpty<Attrs>(lowering: Lowering<Attrs>): Lowering<Attrs> {
  return Object.assign(lowering, { takesEmpty: true });
}

export function isNumeric(dtype: string): dtype is Value['dtype'] {
  return dtype === 'float32' || dtype === 'int32' || dtype === 'bool';
}
