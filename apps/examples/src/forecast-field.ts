// Forecasts and super-resolves a turbulent field, each by the Föllmer interpolant and a periodic U-Net.
//   forecast-field [--steps 2500] [--size 32] [--factor 4] [--seed 0] [--data PATH --axes nthw]
// With --data it learns your own periodic 2-D trajectories, from NPY files. It writes figures to runs/field.
import { mkdir, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs-core';
import { type Frames, forecastPairs, joinFrames } from '@thalweg/data';
import { readTrajectories } from '@thalweg/data/node';
import { follmer, linearInterpolant } from '@thalweg/generative';
import { averagePool, resize, unet } from '@thalweg/layers/convolution';
import { imagePlot } from '@thalweg/plot';
import { cosineRamp, warmup } from '@thalweg/schedulers';
import { init, key, split } from '@thalweg/tensor';
import { adam, createTrainer, minibatches, train } from '@thalweg/train';
import { turbulence } from './turbulence.js';

interface Pairs {
  readonly field: tf.Tensor;
  readonly target: tf.Tensor;
}

const [DRAWS, MOST_TESTED] = [8, 64];
const text = { type: 'string' } as const;
const { values: given } = parseArgs({
  options: { steps: text, size: text, factor: text, seed: text, data: text, axes: text },
});
const [steps, size, factor, seed] = [
  given.steps ?? 2500,
  given.size ?? 32,
  given.factor ?? 4,
  given.seed ?? 0,
].map(Number);

await init();
const [dataKey, networkKey, batchKey, trainKey, drawKey] = split(key(seed), 5);
const trajectories = given.data
  ? await readTrajectories(given.data, { axes: given.axes ?? 'nthw' })
  : turbulence(dataKey, { count: 48, frames: 41, size });
if (trajectories.length < 2) throw new Error('One trajectory is held out, so give two or more.');
const heldOut = Math.ceil(trajectories.length / 6);
const [training, test] = [trajectories.slice(0, -heldOut), trajectories.slice(-heldOut)];

if (training[0].shape.length !== 4 || training[0].shape.slice(1, 3).some((length) => length % factor !== 0))
  throw new Error(
    `The grid must have two sides that --factor ${factor} divides, got ${training[0].shape.slice(1, -1)}.`,
  );

// Each channel gets mean 0 and deviation 1, by the training frames alone.
const tensorOf = ({ values, shape }: Frames): tf.Tensor => tf.tensor(values, shape);
const { mean, variance } = tf.moments(tensorOf(joinFrames(training)), [0, 1, 2]);
const standardized = (frames: Frames): tf.Tensor => tf.div(tf.sub(tensorOf(frames), mean), tf.sqrt(variance));
const distance = (a: tf.Tensor, b: tf.Tensor): number =>
  Math.sqrt(tf.mean(tf.squaredDifference(a, b)).dataSync()[0]);

function nextStates(part: Frames[]): Pairs {
  const { field, target } = forecastPairs(part);
  return { field: standardized(field), target: standardized(target) };
}

function fineStates(part: Frames[]): Pairs {
  const target = standardized(joinFrames(part));
  const coarse = averagePool({ kernelSize: factor }).forward(target);
  return {
    field: resize(coarse, target.shape.slice(1, 3), { method: 'linear', paddingMode: 'periodic' }),
    target,
  };
}

/** The baseline is the field that the model starts from. */
async function learn(name: string, baseline: string, pairsOf: (part: Frames[]) => Pairs): Promise<void> {
  const pairs = pairsOf(training);
  const [, height, width, inputs] = pairs.target.shape as number[];
  using model = follmer({
    network: unet({
      key: networkKey,
      inputs,
      channels: [16, 32, 32],
      time: true,
      fieldChannels: inputs,
      paddingMode: 'periodic',
    }),
    shape: [height, width, inputs],
    interpolant: linearInterpolant(),
    noise: distance(pairs.field, pairs.target),
  });
  using trainer = createTrainer({
    parameters: model.parameters,
    objective: (lossKey, { field, target }: Pairs) => model.loss(lossKey, target, { field }),
    optimizer: adam({ learningRate: warmup(cosineRamp({ from: 0.003, to: 0, steps }), { steps: 20 }) }),
    key: trainKey,
  });
  await train(trainer, { batches: minibatches(pairs, { key: batchKey, batchSize: 4 }), steps });

  const all = pairsOf(test);
  const count = Math.min(MOST_TESTED, all.target.shape[0]);
  const evenly = Array.from({ length: count }, (_, i) => Math.floor((i * all.target.shape[0]) / count));
  const [field, target] = [all.field, all.target].map((frames) => tf.gather(frames, evenly));
  const draws = tf.stack(
    split(drawKey, DRAWS).map((own) => model.generate(own, count, { field }, { steps: 10 })),
  );
  const average = tf.mean(draws, 0);
  const spread = distance(draws, average) * Math.sqrt(DRAWS / (DRAWS - 1));
  const [before, single, after] = [field, draws, average].map((x) => distance(x, target).toFixed(3));
  console.log(
    `${name}: error of ${baseline} ${before}, of a draw ${single}, of the mean of ${DRAWS} ${after}; spread ${spread.toFixed(3)}`,
  );

  const panels = tf.stack([field, ...tf.unstack(draws).slice(0, 2), target], 1);
  const rows = tf.gather(tf.unstack(panels, 4)[0], [0, count >> 1]);
  const images = tf.reshape(rows, [-1, height * width]).arraySync() as number[][];
  const title = `${name}: baseline, two draws, truth`;
  const figure = imagePlot({ title, images, shape: [height, width], perRow: 4, scale: 'signed' });
  await writeFile(`runs/field/${name.toLowerCase()}.svg`, figure.svg);
}

await mkdir('runs/field', { recursive: true });
console.log(`Root mean square errors on ${heldOut} held-out trajectories, in deviations of the field`);
await learn('Forecast', 'persistence', nextStates);
await learn('Super-resolution', 'bilinear upsampling', fineStates);
