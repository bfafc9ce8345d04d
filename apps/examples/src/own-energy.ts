// Any function of tfjs ops is an energy, and compiles like a built-in one. This one is a ring of radius 2.
import * as tf from '@tensorflow/tfjs-core';
import { mala, sample } from '@thalweg/samplers';
import { init, key, normal } from '@thalweg/tensor';

await init();

const radius = (x: tf.Tensor): tf.Tensor => tf.sqrt(tf.sum(tf.square(x), -1));
const ring = (x: tf.Tensor): tf.Tensor => tf.mul(50, tf.square(tf.sub(radius(x), 2)));

const initial = normal(key(0), [2000, 2]);
const { samples, diagnostics } = sample(mala(ring), { key: key(1), initial, warmup: 200, steps: 200 });

console.log(`Mean radius: ${tf.mean(radius(samples)).dataSync()[0].toFixed(1)}`);
console.log(`Acceptance: ${diagnostics.acceptance.toFixed(2)}`);
