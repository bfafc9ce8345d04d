import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak, generativeModelContract, layerContract } from '@thalweg/contracts';
import { flowMatching } from '@thalweg/generative';
import { compile, grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  chamferDistance,
  compareClouds,
  earthMoversDistance,
  pointAutoencoder,
  pointTransformer,
} from '../src/point-clouds/index.js';

await init({ threads: 1 });

const SMALL = { key: key(0), features: 4, heads: 2, blocks: 1, inducingPoints: 2, octaves: 1 };
const gaps = (x, y) => tf.sum(tf.square(tf.sub(tf.expandDims(x, 2), tf.expandDims(y, 1))), -1);
const head = (x, count) => tf.slice(x, [0, 0], [-1, count]);
const withGradient = (f, ...clouds) => [f(...clouds), ...grad((both) => tf.square(f(...both)))(clouds)];
/** Two points of NaN after each cloud, and the mask that leaves them out. */
const padded = (x) => [
  tf.pad(
    x,
    [
      [0, 0],
      [0, 2],
      [0, 0],
    ],
    NaN,
  ),
  tf.pad(tf.ones(x.shape.slice(0, 2)), [
    [0, 0],
    [0, 2],
  ]),
];

describe('chamferDistance', () => {
  const [x, y] = [draw(1, [2, 9, 3]), draw(2, [2, 5, 3])];

  test.each([true, false])('has the value and gradient of its formula, with squared: %s', (squared) => {
    const formula = (a, b) => {
      const all = squared ? gaps(a, b) : tf.sqrt(gaps(a, b));
      return tf.add(tf.mean(tf.min(all, 2), 1), tf.mean(tf.min(all, 1), 1));
    };
    const ours = (a, b) => chamferDistance(a, b, { squared });
    expectClose(withGradient(ours, x, y), withGradient(formula, x, y), 1e-5);
    expectClose(grad((a) => ours(a, x))(x), tf.zerosLike(x), 0);
    expectNoLeak(() => ours(x, y));
  });

  test('sees nothing of masked points, and gives 0 if there are no others', () => {
    const [[a, xMask], [b, yMask]] = [x, y].map(padded);
    const [value, byA, byB] = compile((p, q) =>
      withGradient((u, v) => chamferDistance(u, v, { xMask, yMask }), p, q),
    )(a, b);
    expectClose([value, head(byA, 9), head(byB, 5)], withGradient(chamferDistance, x, y), 1e-6);
    expectClose(tf.slice(byA, [0, 9]), tf.zeros([2, 2, 3]), 0);
    expect(chamferDistance(x, b, { yMask: tf.zerosLike(yMask) }).arraySync()).toEqual([0, 0]);
    expect(chamferDistance(x, b).arraySync()).toEqual([NaN, NaN]);
    expect(() => chamferDistance(x, y, { xMask })).toThrow('xMask must be [2, 9]');
  });

  test('takes memory in proportion to the points', () => {
    const slopes = compile(grad(([a, b]) => chamferDistance(a, b)));
    const [few, many] = [1000, 100_000].map(
      (n) => slopes.inspect([tf.ones([1, n, 3]), tf.ones([1, n, 3])]).arenaBytes,
    );
    expect(many).toBeLessThanOrEqual(101 * few);
  });
});

test.each([true, false])('earthMoversDistance is the best of all matchings, with squared: %s', (squared) => {
  const orders = (items) =>
    items.length < 2
      ? [items]
      : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
  const matchings = tf.cast(
    tf.oneHot(tf.tensor2d(orders([0, 1, 2, 3, 4]), undefined, 'int32'), 5),
    'float32',
  );
  const search = (a, b) => {
    const costs = tf.expandDims(squared ? gaps(a, b) : tf.sqrt(gaps(a, b)), 1);
    return tf.div(tf.min(tf.sum(tf.mul(costs, matchings), [2, 3]), 1), 5);
  };
  const [x, y] = [draw(1, [6, 5, 3]), draw(2, [6, 5, 3])];
  const ours = compile((p, q) => withGradient((a, b) => earthMoversDistance(a, b, { squared }), p, q));
  expectClose(ours(x, y), withGradient(search, x, y), 1e-5);
  expect(() => earthMoversDistance(x, head(y, 4))).toThrow('the same number of points');
});

describe('compareClouds', () => {
  const at = (...places) => tf.tensor3d(places, [places.length, 1, 1]);

  test('gives the figures of points on a line', async () => {
    expect(await compareClouds(at(0, 1, 7), at(3, 5, 20), { distance: earthMoversDistance })).toEqual({
      // 0 and 1 are right, 7 and 20 are wrong, and 3 and 5 have a tie.
      nearestNeighborAccuracy: 3 / 6,
      coverage: 2 / 3,
      minimumMatchingDistance: 17 / 3,
      diversity: expect.closeTo(14 / 3),
      referenceDiversity: expect.closeTo(34 / 3),
    });
  });

  test('tells a copy, a set that is alike and one that is apart, in any order of the points', async () => {
    const [one, other] = [1, 2].map((seed) => draw(seed, [60, 4, 3]));
    const sets = [tf.reverse(one, 1), other, tf.add(other, 9)];
    const results = await Promise.all(sets.map((set) => compareClouds(set, one)));
    expect(results.map((result) => result.nearestNeighborAccuracy)).toEqual([0, expect.closeTo(0.5, 0.6), 1]);
    expect(results[0]).toMatchObject({ coverage: 1, minimumMatchingDistance: 0 });
  });
});

describe('pointTransformer', () => {
  const context = () => ({ time: tf.tensor1d([0.2, 0.9]), condition: draw(3, [2, 1]) });
  const make = (options) => pointTransformer({ ...SMALL, time: true, conditions: 1, ...options });
  test.each(layerContract(make, { input: [2, 3, 3], output: [2, 3, 3], context }))('%s', (_, check) =>
    check(),
  );

  test.each([2, null])(
    'follows the order of the points and ignores masked ones, with %s inducing points',
    (inducingPoints) => {
      using network = make({ inducingPoints });
      const forward = compile((points, mask) => network.forward(points, { ...context(), mask }));
      const x = draw(1, [2, 5, 3]);
      const [y, order] = [forward(x), [3, 0, 4, 2, 1]];
      expectClose(forward(tf.gather(x, order, 1)), tf.gather(y, order, 1), 1e-5);
      expectClose(forward(...padded(x)), tf.concat([y, tf.zeros([2, 2, 3])], 1), 1e-5);
      expect(tf.max(tf.abs(tf.sub(forward(head(x, 2)), head(y, 2)))).arraySync()).toBeGreaterThan(1e-3);
      expect(() => network.forward(x)).toThrow('it was built for float32 [2] as its time');
    },
  );

  test('is the network of a flow on clouds of any size', () => {
    using flow = flowMatching({ network: pointTransformer({ ...SMALL, time: true }), shape: [4, 3] });
    expect(flow.generate(key(1), 2, undefined, { initial: draw(1, [2, 7, 3]) }).shape).toEqual([2, 7, 3]);
  });
});

describe('pointAutoencoder', () => {
  const make = () => pointAutoencoder({ ...SMALL, points: 5, latent: 2 });
  test.each(generativeModelContract(make, [5, 3]))('%s', (_, check) => check());

  test('has one code for a cloud, in any order and with any padding', () => {
    using model = make();
    const x = draw(1, [2, 6, 3]);
    const [longer, mask] = padded(tf.reverse(x, 1));
    expectClose(model.encode(longer, { mask }), model.encode(x), 1e-5);
    expectClose(model.loss(key(1), longer, { mask }), model.loss(key(1), x), 1e-5);
    const [from, to] = tf.split(x, 2);
    expectClose(model.interpolate(from, to, 2), model.reconstruct(x), 1e-5);
  });
});
