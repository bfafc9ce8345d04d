import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { gaussian, harmonic, noiseContrastiveEstimation } from '../src/index.js';

await init({ threads: 1 });

const noise = gaussian({ mean: [0, 0] });

const evaluate = (energy, options) =>
  noiseContrastiveEstimation(energy, { noise, ...options }).evaluate(key(0), tf.fill([4, 2], 9), null);

test.each([
  [1, 1],
  [3, 3],
  [0.3, 0.5],
])(
  'a model equal to the noise can only guess: noiseRatio %d, which four rows make %d',
  (noiseRatio, ratio) => {
    const { loss } = evaluate(harmonic(), { noiseRatio, logNormalizer: tf.scalar(Math.log(2 * Math.PI)) });
    expectClose(loss, Math.log(1 + ratio) + ratio * Math.log(1 + 1 / ratio));
  },
);

test('a model far from the noise tells every row apart', () => {
  const { loss, metrics } = evaluate(gaussian({ mean: [9, 9] }), {});
  expectClose([loss, metrics.accuracy], [0, 1]);
});

test.each([
  [{ noise: undefined }, 'noise.generate must be a function'],
  [{ noise: gaussian({ mean: [0] }) }, 'noise.generate must give float32 of shape [4, 2]'],
  [{ noise: { ...noise, logProb: (x) => x } }, 'noise.logProb must give float32 of shape [4]'],
  [{ noiseRatio: 0 }, 'noiseRatio must be a positive number'],
  [{ logNormalizer: 0 }, 'logNormalizer must be a float32 scalar'],
  [{ k: 2 }, 'there is no option "k"'],
])('refuses bad input (%#)', (options, message) => {
  expect(() => evaluate(harmonic(), options)).toThrow(ThalwegError);
  expect(() => evaluate(harmonic(), options)).toThrow(message);
});
