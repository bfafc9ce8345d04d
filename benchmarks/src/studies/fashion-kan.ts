// The test accuracy of a [784, 64, 10] spline KAN on Fashion-MNIST. peers/fashion_kan_study.py is efficient-kan's side.
// It takes the data's folder, and then seeds.
import * as tf from '@tensorflow/tfjs-core';
import { kan } from '@thalweg/kan';
import { stepDecay } from '@thalweg/schedulers';
import { init, key, split } from '@thalweg/tensor';
import { adamW, createTrainer, minibatches } from '@thalweg/train';
import { FASHION_FOLDER, PIXELS, readFashionMnist } from '../fashion-mnist.js';

const [EPOCHS, BATCH_SIZE, CLASSES] = [10, 64, 10];
const [folder = FASHION_FOLDER, ...seeds] = process.argv.slice(2);

function readPart(part: 'train' | 't10k'): Record<'images' | 'labels', tf.Tensor> {
  const { pixels, labels } = readFashionMnist(folder, part);
  const scaled = new Float32Array(pixels).map((pixel) => pixel / 127.5 - 1);
  return { images: tf.tensor(scaled, [labels.length, PIXELS]), labels: tf.tensor(new Int32Array(labels)) };
}

await init({ threads: 1 });
const [training, test] = [readPart('train'), readPart('t10k')];
const stepsPerEpoch = Math.ceil(training.labels.size / BATCH_SIZE);

for (const seed of seeds.length > 0 ? seeds : ['0']) {
  const [modelKey, batchKey, trainerKey] = split(key(Number(seed)), 3);
  using network = kan({ key: modelKey, widths: [PIXELS, 64, CLASSES] });
  using trainer = createTrainer<typeof training>({
    parameters: network.parameters,
    objective: (_, { images, labels }) =>
      tf.neg(tf.mean(tf.sum(tf.mul(tf.oneHot(labels, CLASSES), tf.logSoftmax(network.forward(images))), 1))),
    optimizer: adamW({
      learningRate: stepDecay({ from: 1e-3, rate: 0.8, steps: stepsPerEpoch }),
      weightDecay: 1e-4,
    }),
    key: trainerKey,
  });
  const batchAt = minibatches(training, { key: batchKey, batchSize: BATCH_SIZE });
  for (let step = 0; step < EPOCHS * stepsPerEpoch; step++) tf.tidy(() => void trainer.step(batchAt(step)));
  const isRight = tf.equal(tf.argMax(network.forward(test.images), 1), test.labels);
  console.log(`seed ${seed}: ${(100 * tf.mean(tf.cast(isRight, 'float32')).dataSync()[0]).toFixed(2)}%`);
}
