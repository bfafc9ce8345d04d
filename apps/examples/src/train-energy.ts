// Trains an energy from the small packages: an MLP, MALA, persistent contrastive divergence and Adam.
import * as tf from '@tensorflow/tfjs-core';
import { contrastiveDivergence, mlpEnergy } from '@thalweg/energy';
import { mala, sample } from '@thalweg/samplers';
import { cosineRamp } from '@thalweg/schedulers';
import { init, key, normal, split } from '@thalweg/tensor';
import { adam, createTrainer, minibatches, train } from '@thalweg/train';

await init();
const [dataKey, networkKey, trainKey, batchKey, sampleKey] = split(key(0), 5);
const data = tf.add(tf.mul(normal(dataKey, [4000, 2]), 0.5), [1, -1]);

// The quadratic term makes the density fall off where there are no data.
using network = mlpEnergy({ key: networkKey, inputs: 2, hidden: [32, 32] });
const energy = (x: tf.Tensor): tf.Tensor => tf.add(network(x), tf.mul(0.5, tf.sum(tf.square(x), -1)));
const sampler = mala(energy);

const steps = 400;
using trainer = createTrainer({
  parameters: network.parameters,
  objective: contrastiveDivergence(energy, { sampler, persistent: true, adapt: true }),
  optimizer: adam({ learningRate: cosineRamp({ from: 0.01, to: 0, steps }) }),
  key: trainKey,
});
await train(trainer, { batches: minibatches(data, { key: batchKey, batchSize: 256 }), steps });

const { samples } = sample(sampler, {
  key: sampleKey,
  initial: tf.zeros([4000, 2]),
  warmup: 100,
  steps: 100,
});
for (const [name, rows] of Object.entries({ Data: data, Samples: samples })) {
  const { mean, variance } = tf.moments(rows, 0);
  const show = (x: tf.Tensor): string => Array.from(x.dataSync(), (value) => value.toFixed(1)).join(', ');
  console.log(`${name}: mean ${show(mean)}; deviation ${show(tf.sqrt(variance))}`);
}
