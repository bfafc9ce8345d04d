import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { init, key, normal } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { frechetDistance, inceptionScore, maximumMeanDiscrepancy, slicedWasserstein } from '../src/index.js';
import peers from './fixtures/metrics.json';

await init({ threads: 1 });

const [x, y] = [peers.x, peers.y].map((rows) => tf.tensor2d(rows));
const firstColumn = (rows) => tf.slice(rows, [0, 0], [-1, 1]);

test('the metrics agree with SciPy, scikit-learn and POT, and leak nothing', () => {
  expectNoLeak(() => {
    expectClose(maximumMeanDiscrepancy(x, y, { bandwidth: [0.5, 2] }), peers.discrepancy);
    const onOneAxis = [1, 2].map((order) =>
      slicedWasserstein(x, y, { key: key(0), order, features: firstColumn }),
    );
    expectClose(onOneAxis, peers.firstColumn);
    expectClose(slicedWasserstein(x, y, { key: key(0), projections: 20_000 }), peers.sliced, 0.01);
    expectClose(frechetDistance(x, y), peers.frechet);
    expectClose(inceptionScore(x, { classifier: tf.clone, splits: 3 }), peers.inception);
  });
});

test('the discrepancy between Gaussians has its closed form, however far they are from the origin', () => {
  const [a, b] = [1000, 1002].map((mean, i) => tf.add(normal(key(i), [1500, 1]), mean));
  expectClose(
    maximumMeanDiscrepancy(a, b, { bandwidth: 1 }),
    (2 / Math.sqrt(3)) * (1 - Math.exp(-4 / 6)),
    0.03,
  );
  expectClose(maximumMeanDiscrepancy(a, tf.sub(b, 2)), 0, 0.002);
});

test.each([2, 12])(
  'the Fréchet distance of %i rows with a singular covariance is that of a shift',
  (count) => {
    const rows = tf.slice(tf.concat([x, x, tf.zeros([12, 1])], 1), 0, count);
    expectClose(frechetDistance(rows, tf.add(rows, 2)), 4 * 7);
  },
);

test('the inception score runs from 1 to the number of classes', () => {
  const classifier = (rows) => tf.mul(rows, 1000);
  expectClose(
    [tf.ones([4, 4]), tf.eye(4)].map((rows) => inceptionScore(rows, { classifier }).mean),
    [1, 4],
  );
});

test.each([
  [() => frechetDistance(x, firstColumn(y)), /rows of one shape/],
  [() => frechetDistance(tf.ones([2, 3000]), tf.ones([2, 3000])), /limit is 2048/],
  [() => maximumMeanDiscrepancy(x, tf.ones([1, 3])), /2 or more/],
  [() => maximumMeanDiscrepancy(x, y, { bandwidth: [] }), /bandwidth must be/],
  [() => slicedWasserstein(x, tf.div(y, 0), { key: key(0) }), /NaN or an infinity/],
  [() => inceptionScore(x, { classifier: tf.sum }), /a row for each row/],
])('bad input %# is refused', (call, message) => expect(call).toThrow(message));
