import { expectClose } from '@thalweg/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findSpan } from '../src/basis.js';
import {
  basisValues,
  createSpline,
  evaluateSpline,
  fitSpline,
  grevillePoints,
  insertKnots,
  reduceContinuity,
  refineUniformly,
  transformCoefficients,
  uniformBasis,
} from '../src/index.js';
import peers from './fixtures/peers.json';
import { ring, scatter } from './shapes.js';

test.each([...peers.scipy, ...peers.geomdl])(
  'values and derivatives match the peers: %#',
  ({ spline, points, derivatives }) => {
    for (const [derivative, expected] of derivatives) {
      expectClose(evaluateSpline(spline, points, { derivative }), expected, 1e-10);
    }
  },
);

test.each(peers.geomdl)('knot insertion matches geomdl: %#', ({ spline, added, refined }) => {
  const { bases, coefficients, weights } = insertKnots(spline, added);
  expect(bases).toEqual(refined.bases);
  expectClose([coefficients, weights], [refined.coefficients, refined.weights], 1e-12);
});

test.each(peers.fits)('least squares matches SciPy: %#', ({ bases, points, values, fit }) => {
  expectClose(fitSpline(points, values, { bases }).coefficients, fit, 1e-9);
});

test('a cubic basis halfway between even knots is 1, 23, 23 and 1 in 48', () => {
  const knots = Array.from({ length: 12 }, (_, i) => -2.2 + 0.4 * i);
  const { first, values } = basisValues({ degree: 3, knots }, 0);
  expect(first).toBe(2);
  expectClose([...values], [1 / 48, 23 / 48, 23 / 48, 1 / 48], 1e-14);
});

test('a span is never empty', () => {
  const basis = { degree: 2, knots: [-1, 0, 0, 0, 1, 1, 2, 2, 2, 3] };
  expect([-5, 0, 0.5, 1, 2, 7].map((x) => findSpan(basis, x))).toEqual([3, 3, 3, 5, 5, 5]);
});

const anyBasis = fc
  .record({
    degree: fc.integer({ min: 0, max: 4 }),
    inner: fc.uniqueArray(fc.integer({ min: 1, max: 15 }), { maxLength: 3 }),
    spread: fc.constantFrom(0, 0.3),
  })
  .map(({ degree, inner, spread }) => {
    const beyond = Array.from({ length: degree + 1 }, (_, i) => i * spread);
    const knots = [...beyond.map((d) => 0 - d), ...inner.map((i) => i / 16), ...beyond.map((d) => 1 + d)];
    return { degree, knots: knots.sort((a, b) => a - b) };
  });

const anySpline = fc
  .tuple(fc.array(anyBasis, { minLength: 1, maxLength: 3 }), fc.boolean(), fc.nat(99))
  .map(([bases, isRational, shift]) => {
    const coefficients = grevillePoints(bases).map((_, i) => [Math.sin(i * i + shift), Math.cos(7 * i)]);
    return createSpline({
      bases,
      coefficients,
      weights: isRational ? coefficients.map(([x]) => 2 + x) : undefined,
    });
  });

test('no kind of refinement moves the geometry', () => {
  const property = fc.property(anySpline, (spline) => {
    const points = scatter(12, spline.bases.length);
    const added = spline.bases.map(({ degree }) => [0.9, ...Array(degree + 1).fill(0.3), 0.01]);
    const smooth = spline.bases.findIndex(({ degree }) => degree > 0);
    const refined = [
      insertKnots(spline, added),
      refineUniformly(spline),
      refineUniformly(spline, { times: 2, direction: 0 }),
    ];
    if (smooth >= 0)
      refined.push(reduceContinuity(spline, { times: spline.bases[smooth].degree, direction: smooth }));
    for (const finer of refined)
      expectClose(evaluateSpline(finer, points), evaluateSpline(spline, points), 1e-12);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('refinement adds the knots that it says', () => {
  const knots = (spline) => spline.bases.map((basis) => basis.knots);
  const finer = refineUniformly(ring, { times: 2, direction: 1 });
  expect(knots(finer)).toEqual([
    [0, 0, 0, 1, 1, 1],
    [0, 0, 0.25, 0.5, 0.75, 1, 1],
  ]);
  expect(knots(reduceContinuity(refineUniformly(ring)))).toEqual([
    [0, 0, 0, 0.5, 0.5, 1, 1, 1],
    [0, 0, 0.5, 0.5, 1, 1],
  ]);
});

test('interpolating a spline at its Greville points gives it back', () => {
  const spline = refineUniformly(ring, { times: 2 });
  const { bases, weights } = spline;
  const points = grevillePoints(bases);
  const fitted = fitSpline(points, evaluateSpline(spline, points), { bases, weights });
  expectClose(fitted.coefficients, spline.coefficients, 1e-12);
});

test('Greville points as coefficients give the identity', () => {
  const bases = [{ degree: 3, knots: [0, 0, 0, 0, 0.3, 1, 1, 1, 1] }, uniformBasis({ degree: 2 })];
  expectClose(evaluateSpline(createSpline({ bases }), scatter(9, 2)), scatter(9, 2), 1e-14);
  expectClose(
    grevillePoints(bases, { interior: true }),
    [
      [0.1, 0.5],
      [1.3 / 3, 0.5],
      [2.3 / 3, 0.5],
    ],
    1e-14,
  );
});

test('an affine map of the coefficients maps the geometry', () => {
  const lift = ([x, y]) => [2 * y + 1, x, x - y];
  const points = scatter(9, 2);
  expectClose(
    evaluateSpline(transformCoefficients(ring, lift), points),
    evaluateSpline(ring, points).map(lift),
    1e-14,
  );
  expect(transformCoefficients(ring, (_, u) => u).coefficients).toEqual(grevillePoints(ring.bases));
});

test('smoothing bridges gaps in the data, and leaves a plane as it is', () => {
  const bases = [uniformBasis({ intervals: 9 }), uniformBasis({ degree: 1, intervals: 5 })];
  const plane = ([u, v]) => [3 * u - v + 1];
  const points = scatter(10, 2);
  expect(() => fitSpline(points, points.map(plane), { bases })).toThrow(/do not determine.*smoothing/);
  const fitted = fitSpline(points, points.map(plane), { bases, smoothing: 0.01 });
  expectClose(evaluateSpline(fitted, scatter(40, 2)), scatter(40, 2).map(plane), 1e-9);
});

test('smoothing weighs the squared second difference', () => {
  // c = y − λ d (d · y) / (1 + 6 λ), for d = (1, −2, 1).
  const bases = [uniformBasis({ degree: 1, intervals: 2 })];
  const { coefficients } = fitSpline([[0], [0.5], [1]], [[0], [1], [0]], { bases, smoothing: 0.5 });
  expectClose(coefficients, [0.25, 0.5, 0.25], 1e-14);
});

const curve = (knots, degree = 1) => createSpline({ bases: [{ degree, knots }] });

test.each([
  [() => curve([0, 0, 0.7, 0.3, 1, 1]), 'createSpline: knots must be in ascending order, got 0.3 after 0.7'],
  [() => curve([0, 0, Number.NaN, 1]), 'knots[2] must be a finite number'],
  [() => curve([0, 0, 0, 1, 1]), 'multiplicity 2 at most'],
  [() => curve([0, 1]), 'at least 4 knots'],
  [() => curve([0, 1, 1, 2]), 'both are 1'],
  [() => curve([0, 1], 0.5), 'degree must be a whole number'],
  [() => createSpline({ ...ring, coefficients: [[0]] }), '3 × 2 control points, got 1'],
  [() => createSpline({ ...ring, weights: [1, 1, 0, 1, 1, 1] }), 'weights[2] must be positive'],
  [() => createSpline({ ...ring, weight: [] }), 'no option "weight"'],
  [() => evaluateSpline(ring, [[0.5]]), 'points[0] must be an array of 2 numbers'],
  [() => evaluateSpline(ring, [], { derivative: 1 }), 'each of the 2 directions'],
  [() => evaluateSpline(ring, [], { derivative: [99, 0] }), 'splineLimits.derivativeOrder'],
  [() => insertKnots(ring, [[1], []]), 'strictly between 0 and 1'],
  [() => insertKnots(ring, [[], [0.5, 0.5, 0.5]]), 'insertKnots: at degree 1'],
  [() => refineUniformly(ring, { times: 40 }), 'splineLimits.coefficients'],
  [() => refineUniformly(ring, { direction: 2 }), 'direction must be one of 0, 1'],
  [() => reduceContinuity(refineUniformly(ring), { times: 2 }), 'knot 0.5, in direction 1'],
  [() => fitSpline([[2]], [[0]], { bases: [uniformBasis()] }), 'must lie in the domain'],
])('bad input is refused by name: %#', (call, message) => expect(call).toThrow(message));
