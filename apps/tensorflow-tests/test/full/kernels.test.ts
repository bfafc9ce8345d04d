import * as tf from '@tensorflow/tfjs-core';
import { draw, expectNoLeak, expectSameOnEveryBackend } from '@thalweg/contracts';
import { compile, foldIn, grad, init, key, normal, permutation, scan, uniform } from '@thalweg/tensor';
import { afterEach, expect, test, vi } from 'vitest';

await init({ backend: 'tensorflow', threads: 1 });
const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const images = () => draw(0, [2, 5, 6, 2]);
const filter = () => draw(1, [3, 2, 2, 2]);
const withGradients = (convolve) => () => {
  const point = { x: images(), w: filter() };
  return [convolve(point.x, point.w), grad(({ x, w }) => tf.sum(tf.sin(convolve(x, w))))(point)];
};
const uneven = [
  [0, 0],
  [2, 0],
  [0, 1],
  [0, 0],
];

test.each([
  ['a convolution with uneven padding', withGradients((x, w) => tf.conv2d(x, w, [2, 3], uneven))],
  ['one whose size is rounded up', withGradients((x, w) => tf.conv2d(x, w, 3, 1, 'NHWC', 1, 'ceil'))],
  ['a dilated one', withGradients((x, w) => tf.conv2d(x, w, 1, 2, 'NHWC', 2))],
  ['a depthwise one', withGradients((x, w) => tf.depthwiseConv2d(x, w, 2, uneven))],
  ['a gather on the last axis', () => tf.gather(images(), [1, 0], -1)],
  ['the mean of integers', () => tf.mean(tf.range(0, 4, 1, 'int32'))],
])('%s is mended, and stays on TensorFlow', async (_, compute) => {
  await expectSameOnEveryBackend(compute);
  expectNoLeak(() => tf.tidy(compute));
  expect(warn).not.toHaveBeenCalled();
});

test('a kernel that it lacks is lent, and inspect names it', async () => {
  const search = compile((x) => tf.neg(tf.searchSorted(tf.tensor([-1, 0, 1]), x)));
  await expectSameOnEveryBackend(() => search(draw(2, [9])));
  expect(search.inspect(draw(2, [9])).hostCalls).toEqual(['SearchSorted']);
});

test('a call that it refuses runs on the host, with one warning, and a faulty one fails', async () => {
  const pool = () => tf.maxPool(images(), 3, 2, 1);
  await expectSameOnEveryBackend(() => [pool(), pool()]);
  expect(() => tf.gather(images(), [2])).toThrow('is not in [0, 1]');
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/refused a call of MaxPool, so the host runs it/)],
  ]);
});

test('draws have the same bits as on the engine, eager and in a replayed loop', async () => {
  const draws = (from) => [normal(from, [1000]), uniform(from, [33]), permutation(from, 20)];
  const loop = compile((from) =>
    scan((_, i) => ({ state: _, output: draws(foldIn(from, i)) }), [], { length: 3 }),
  );
  await expectSameOnEveryBackend(() => [draws(key(7)), loop(key(7))], 0);
});

test('a replay leaves no array behind in TensorFlow', () => {
  const step = (y) => ({ state: tf.tanh(tf.add(y, 1)), output: tf.sum(y) });
  const chain = compile((x) => scan(step, x, { length: 5 }));
  const run = () => tf.tidy(() => void chain(images()));
  run();
  const before = tf.backend().numDataIds();
  run();
  expect(tf.backend().numDataIds()).toBe(before);
});

test('its threads cannot change', async () => {
  await expect(init({ backend: 'tensorflow', threads: 2 })).rejects.toThrow(
    /fixes its threads .* has 1, got 2/,
  );
  expect(await init({ backend: 'tensorflow' })).toMatchObject({ backend: 'tensorflow', threads: 1 });
});
