// Callers keep their own order of reaches, and a solve needs the network's.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { isTracing, mapTree } from '@thalweg/tensor';
import { describeValue, solveTree } from '@thalweg/tensor/internal';
import type { RiverNetwork } from './network.js';
import { showId } from './reach-id.js';

export interface Sorting<Indices = tf.Tensor> {
  /** For `solveTree`. */
  readonly parents: Indices;
  readonly order: Indices;
  /** The inverse of `order`. */
  readonly places: Indices;
}

const sortings = new WeakMap<RiverNetwork, Sorting<Int32Array>>();

/** The gradient of a permutation is its inverse, which spares a scatter. */
function permute(values: tf.Tensor, indices: tf.Tensor, inverse: tf.Tensor): tf.Tensor {
  return tf.customGrad((x, save) => {
    (save as tf.GradSaveFunc)([inverse]);
    return { value: tf.gather(x as tf.Tensor, indices), gradFunc: (dy, [back]) => tf.gather(dy, back) };
  })(values);
}

function sortingArrays({ order, downstream }: RiverNetwork): Sorting<Int32Array> {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  const parents = order.map((reach) => (downstream[reach] < 0 ? -1 : places[downstream[reach]]));
  return { parents, order, places };
}

export function sortingOf(network: RiverNetwork): Sorting {
  const arrays = sortings.get(network) ?? sortingArrays(network);
  sortings.set(network, arrays);
  const [parents, order, places] = [arrays.parents, arrays.order, arrays.places].map((values) =>
    tf.tensor1d(values.slice(), 'int32'),
  );
  return { parents, order, places };
}

/** Puts the first axis of each tensor in the network's order. */
export function sort<Tree>({ order, places }: Sorting, tree: Tree): Tree {
  return mapTree((x) => permute(x, order, places), tree);
}

export function unsort<Tree>({ order, places }: Sorting, tree: Tree): Tree {
  return mapTree((x) => permute(x, places, order), tree);
}

/** The sum, for each reach, of the discharge of those that flow into it. */
export function fromAbove(parents: tf.Tensor, discharge: tf.Tensor): tf.Tensor {
  return solveTree(parents, tf.zerosLike(discharge), discharge);
}

export function requireInflow(caller: string, { ids }: RiverNetwork, inflow: tf.Tensor): void {
  const isMatrix = inflow instanceof tf.Tensor && inflow.dtype === 'float32' && inflow.rank === 2;
  if (!isMatrix || inflow.shape[0] !== ids.length || inflow.size === 0) {
    throw new ThalwegError(
      `${caller}: expected float32 inflow of shape [${ids.length}, steps], with a row for each reach, got ${describeValue(inflow)}.`,
    );
  }
  if (isTracing()) return;
  const values = inflow.dataSync();
  const steps = values.length / ids.length;
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    throw new ThalwegError(
      `${caller}: the inflow must be finite, but reach ${showId(ids[Math.floor(i / steps)])} has ${values[i]} at step ${i % steps}.`,
    );
  }
}
