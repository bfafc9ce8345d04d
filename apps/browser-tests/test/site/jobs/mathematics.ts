// Each gives numbers that every backend must agree on.
import * as tf from '@tensorflow/tfjs-core';
import { contrastiveDivergence, mlpEnergy } from '@thalweg/energy';
import { dopri5, solveOde } from '@thalweg/integrators';
import { kan } from '@thalweg/kan';
import { hmc, langevin, sample } from '@thalweg/samplers';
import { compile, grad, key, normal, permutation, uniform } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';

async function read(...tensors: tf.Tensor[]): Promise<number[]> {
  return (await Promise.all(tensors.map((tensor) => tensor.data()))).flatMap((values) => Array.from(values));
}

const well = (x: tf.Tensor): tf.Tensor => tf.sum(tf.square(tf.sub(tf.square(x), 1)), -1);

export function draws(): Promise<number[]> {
  return read(normal(key(1), [8]), uniform(key(2), [8]), permutation(key(3), 8));
}

/** SiLU's first two derivatives at 0.3. */
export function derivatives(): Promise<number[]> {
  const slope = grad((x: tf.Tensor) => tf.mul(x, tf.sigmoid(x)));
  return read(slope(tf.scalar(0.3)), grad(slope)(tf.scalar(0.3)));
}

/** Called twice, so that the second call runs what the first recorded. */
export function compiled(): Promise<number[]> {
  const force = compile(grad((x: tf.Tensor) => tf.sum(well(x))));
  return read(force(normal(key(1), [4, 2])), force(normal(key(2), [4, 2])));
}

export function sampling(): Promise<number[]> {
  const options = { key: key(0), initial: normal(key(1), [4, 2]), steps: 3, warmup: 0 };
  const samplers = [langevin(well, { stepSize: 0.01 }), hmc(well, { stepSize: 0.1, leapfrogSteps: 3 })];
  return read(...samplers.map((sampler) => sample(sampler, options).samples));
}

export function integration(): Promise<number[]> {
  return read(solveOde((_, y) => tf.neg(y), { y0: tf.ones([2]), t0: 0, t1: 1, solver: dopri5 }).y);
}

export function splines(): Promise<number[]> {
  const network = kan({ key: key(0), widths: [2, 2] });
  const x = uniform(key(1), [4, 2]);
  return read(network.forward(x), grad((x: tf.Tensor) => tf.sum(network.forward(x)))(x));
}

export async function training(): Promise<number[]> {
  const energy = mlpEnergy({ key: key(0), inputs: 2, hidden: [4] });
  const objective = contrastiveDivergence(energy, {
    sampler: langevin(energy, { stepSize: 0.01 }),
    steps: 2,
  });
  const optimizer = adam({ learningRate: 0.05 });
  const trainer = createTrainer({ parameters: energy.parameters, objective, optimizer, key: key(1) });
  const batch = tf.add(normal(key(2), [8, 2]), 3);
  const losses = [0, 1, 2].map(() => trainer.step(batch).loss);
  return [...losses, ...(await read(energy.parameters['layers.0.weight']))];
}

/** Large enough to be shared between threads. */
export function product(): Promise<number[]> {
  const matrix = normal(key(0), [384, 384]);
  return read(tf.sum(tf.matMul(matrix, matrix), 1));
}
