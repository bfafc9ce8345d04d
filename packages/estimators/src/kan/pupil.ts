// A network as it is trained: with noise on its nodes, members that each predict alone, and a curve that edges share.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, owner } from '@thalweg/core';
import { type Kan, restoreKan, type SplineLayer } from '@thalweg/kan';
import { normal, scoped, split } from '@thalweg/tensor';
import { splineCurves } from '@thalweg/tensor/internal';
import type { Task } from '../supervised/task.js';
import type { Batch } from '../supervised/teach.js';
import { bends, type Family } from './family.js';

export interface Pupil extends Module {
  /** The mean loss of the members, with noise of this deviation on each hidden node. */
  loss(key: Key, task: Task, batch: Batch, deviation: tf.Tensor): tf.Tensor;
  /** −2 log prior of a member, on average. */
  prior(): tf.Tensor;
  /** Moves the shared curves into the network's own, which then gives what `forward` gives. */
  settle(): void;
  /** A new network, as `settle` would leave this one. */
  settled(): Kan;
}

const SHARED = { gain: 2, bends: 5 };

/**
 * Makes the output the mean of `count` members, each a run of the nodes of the one hidden layer. They start apart and
 * are trained apart, so their errors partly cancel, and together they are still a plain KAN.
 */
export function divideIntoMembers({ stages }: Kan, count: number): void {
  const { sumScale } = stages[stages.length - 1].nodes.parameters;
  scoped(() => sumScale.assign(tf.fill(sumScale.shape, 1 / count, 'float32')));
}

function memberCount({ stages }: Kan): number {
  const { layer, nodes } = stages[stages.length - 1];
  const count = Math.round(1 / nodes.parameters.sumScale.dataSync()[0]);
  return stages.length === 2 && count > 0 && layer.inputs % count === 0 ? count : 1;
}

/**
 * With `shares`, the first layer's edges are φᵢₒ(x) + wᵢₒ gᵢ(x), where w is the base weight and g a spline on the same
 * knots. So a column's own scale, such as a logarithm, is learned once and not by each edge. It does not own the network.
 */
export function createPupil(family: Family, network: Kan, shares: boolean): Pupil {
  const [first, ...later] = network.stages;
  const { grid, coefficients, baseWeight, mask } = first.layer.parameters;
  const { degree } = (first.layer as SplineLayer).description;
  const members = memberCount(network);
  const shared =
    shares && grid && later.length > 0
      ? tf.tidy(() => tf.variable(tf.zeros([first.layer.inputs, coefficients.shape[1] as number, 1])))
      : undefined;

  const firstNodes = (inputs: tf.Tensor): tf.Tensor => {
    const x = network.columns.length < network.inputs ? tf.gather(inputs, [...network.columns], 1) : inputs;
    if (!shared) return first.forward(x);
    const g = tf.reshape(splineCurves(x, { degree, knots: grid, coefficients: shared }), x.shape);
    const weights = tf.mul(tf.mul(SHARED.gain, baseWeight), mask);
    return first.nodes.forward(tf.add(first.layer.forward(x), tf.matMul(g, weights)));
  };
  const withShared = (g: tf.Tensor): tf.Tensor =>
    tf.add(coefficients, tf.mul(g, tf.expandDims(tf.mul(SHARED.gain, baseWeight), 1)));
  const pupil: Omit<Pupil, keyof Disposable | 'dispose'> = {
    parameters: { ...network.parameters, ...(shared && { shared }) },
    forward: (x) => later.reduce((h, stage) => stage.forward(h), firstNodes(x)),
    loss(key, task, { inputs, answers }, deviation) {
      const keys = split(key, network.stages.length);
      const noisy = (h: tf.Tensor, l: number): tf.Tensor =>
        tf.add(h, tf.mul(deviation, normal(keys[l], h.shape)));
      if (members === 1)
        return task.loss(
          later.reduce((h, stage, l) => stage.forward(noisy(h, l)), firstNodes(inputs)),
          answers,
        );
      const edges = later[0].edges(noisy(firstNodes(inputs), 0));
      const outputs = tf.sum(tf.reshape(edges, [answers.size * members, -1, network.outputs]), 1);
      return task.loss(outputs, tf.reshape(tf.tile(tf.expandDims(answers, 1), [1, members]), [-1]));
    },
    prior() {
      const own = network.layers.map((layer, l) =>
        tf.add(family.roughness(layer, l === 0), tf.sum(tf.square(layer.parameters.baseWeight))),
      );
      const mean = tf.div(tf.addN(own), members);
      return shared ? tf.addN([mean, tf.sum(tf.square(shared)), tf.mul(SHARED.bends, bends(shared))]) : mean;
    },
    settled() {
      const copy = restoreKan(network.description, network.parameters);
      if (shared) scoped(() => copy.layers[0].parameters.coefficients.assign(withShared(shared)));
      return copy;
    },
    settle() {
      if (!shared) return;
      scoped(() => {
        coefficients.assign(withShared(shared));
        shared.assign(tf.zerosLike(shared));
      });
    },
  };
  return owner(pupil, () => shared?.dispose());
}
