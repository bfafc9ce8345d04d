// The peak memory of a process that trains a deep spline KAN on one large batch. It takes a backend and a step count.
import * as tf from '@tensorflow/tfjs-core';
import { kan } from '@thalweg/kan';
import { init, key, normal, split } from '@thalweg/tensor';
import { adamW, createTrainer } from '@thalweg/train';

const WIDTHS = [784, 256, 256, 256, 256];
const ROWS = 36_864;
const [backend = 'native', steps = '1'] = process.argv.slice(2);

await init({ backend: backend as 'native' | 'wasm' });
const [modelKey, inputKey, targetKey, trainerKey] = split(key(0), 4);
using network = kan({ key: modelKey, widths: WIDTHS });
using trainer = createTrainer<tf.Tensor[]>({
  parameters: network.parameters,
  objective: (_, [x, y]) => tf.mean(tf.squaredDifference(network.forward(x), y)),
  optimizer: adamW(),
  key: trainerKey,
});
const batch = [normal(inputKey, [ROWS, WIDTHS[0]]), normal(targetKey, [ROWS, WIDTHS[4]])];
while (trainer.stepsDone < Number(steps)) {
  const { step, loss } = trainer.step(batch);
  const peak = (1024 * process.resourceUsage().maxRSS) / 1e9;
  console.log(`step ${step}: loss ${loss.toFixed(5)}, peak resident size ${peak.toFixed(2)} GB`);
}
