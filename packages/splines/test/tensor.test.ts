import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { compile, grad, init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { applySpline, evaluateSpline, refineUniformly, splineModule } from '../src/index.js';
import peers from './fixtures/peers.json';
import { ring, scatter } from './shapes.js';

await init();

const tensors = ({ bases, coefficients, weights }) => ({
  bases,
  coefficients: tf.tensor(coefficients),
  weights: weights && tf.tensor(weights),
});

test.each([...peers.scipy, ...peers.geomdl])(
  'compiled values and derivatives match the peers: %#',
  ({ spline, points, derivatives }) => {
    const parts = tensors(spline);
    const all = compile((u) => derivatives.map(([derivative]) => applySpline(parts, u, { derivative })));
    expectClose(
      all(tf.tensor(points)),
      derivatives.map(([, expected]) => expected),
      1e-4,
    );
    expect(all.inspect(tf.tensor(points)).hostCalls).toEqual([]);
  },
);

test('gradients in the points are the derivatives, up to the third and at the ends', () => {
  const { spline, points, derivatives } = peers.geomdl[0];
  const parts = tensors(spline);
  const height = (u) => tf.slice(applySpline(parts, u), [0, 0], [-1, 1]);
  const slopes = compile((u) => [grad(height)(u), grad(grad(height))(u), grad(grad(grad(height)))(u)]);
  expectClose(
    slopes(tf.tensor(points)),
    derivatives.slice(1).map(([, rows]) => rows.map(([x]) => x)),
    1e-3,
  );
});

test('a loss on a second derivative has the gradients that float64 differences give', () => {
  const spline = refineUniformly(ring);
  const points = scatter(6, 2);
  const options = { derivative: [1, 1] };
  const exact = (changes) =>
    evaluateSpline({ ...spline, ...changes }, points, options)
      .flat()
      .reduce((sum, x) => sum + x * x, 0);
  const slope = (at) => (exact(at(1e-6)) - exact(at(-1e-6))) / 2e-6;
  const { coefficients, weights } = spline;
  const expected = [
    coefficients.map((row, i) =>
      row.map((x, c) => slope((h) => ({ coefficients: coefficients.with(i, row.with(c, x + h)) }))),
    ),
    weights.map((w, i) => slope((h) => ({ weights: weights.with(i, w + h) }))),
  ];
  const loss = ([c, w]) =>
    tf.square(applySpline({ bases: spline.bases, coefficients: c, weights: w }, tf.tensor(points), options));
  expectClose(compile(grad(loss))([tf.tensor(coefficients), tf.tensor(weights)]), expected, 1e-3);
});

test('points may have any rank, and one that is not finite spoils only itself', () => {
  using module = splineModule(refineUniformly(ring, { times: 6, direction: 0 }));
  expect(module.forward(tf.zeros([3, 4, 2])).shape).toEqual([3, 4, 2]);
  expect(module.forward(tf.zeros([0, 2])).shape).toEqual([0, 2]);
  expectClose(module.forward(tf.tensor([0.5, 1])), [Math.SQRT2, Math.SQRT2]);
  const rows = module
    .forward(
      tf.tensor([
        [Number.NaN, 0],
        [Number.POSITIVE_INFINITY, 0],
        [1, 0],
      ]),
    )
    .arraySync();
  expect(rows.map(([x]) => Number.isFinite(x))).toEqual([false, false, true]);
});

test('a module gives its spline back', () => {
  using module = splineModule(ring);
  module.parameters.coefficients.assign(tf.mul(2, module.parameters.coefficients));
  expectClose(evaluateSpline(module.toSpline(), [[0.5, 0]]), [Math.SQRT2, Math.SQRT2]);
});

test('wrong shapes are refused by name, and leak nothing', () => {
  const [parts, points] = [tensors(ring), tf.zeros([4, 3])];
  expectNoLeak(() => {
    expect(() => applySpline(parts, points)).toThrow(
      'applySpline: expected points as a float32 tensor of shape [..., 2]',
    );
    expect(() => applySpline({ ...parts, weights: points }, points)).toThrow(
      'weights as a float32 tensor of shape [6]',
    );
    expect(() => applySpline(ring, points)).toThrow('coefficients as a float32 tensor');
  });
});

// Without inner knots and with mild weights, it is smooth wherever the contract draws its points.
const mild = { ...ring, weights: [1, 1.05, 1, 0.95, 1, 1] };
test.each(layerContract(() => splineModule(mild), { input: [3, 2], output: [3, 2] }))(
  'splineModule %s',
  (_, check) => check(),
);
