// Callers keep their own order of reaches, and a solve needs the network's.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue, isTracing, solveTree } from '@thalweg/tensor';
import type { RiverNetwork } from './network.js';
import { showId } from './reach-id.js';

export interface Sorted {
  /** For `solveTree`. */
  readonly parents: tf.Tensor;
  /** Puts the first axis in the network's order. */
  sort(values: tf.Tensor): tf.Tensor;
  unsort(values: tf.Tensor): tf.Tensor;
}

/** The gradient of a permutation is its inverse, which spares a scatter. */
function permute(values: tf.Tensor, indices: tf.Tensor, inverse: tf.Tensor): tf.Tensor {
  return tf.customGrad((x, save) => {
    (save as tf.GradSaveFunc)([inverse]);
    return { value: tf.gather(x as tf.Tensor, indices), gradFunc: (dy, [back]) => tf.gather(dy, back) };
  })(values);
}

export function sorted({ order, downstream }: RiverNetwork): Sorted {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  const links = order.map((reach) => (downstream[reach] < 0 ? -1 : places[downstream[reach]]));
  const [parents, there, back] = [links, order.slice(), places].map((values) => tf.tensor1d(values, 'int32'));
  return { parents, sort: (x) => permute(x, there, back), unsort: (x) => permute(x, back, there) };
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
