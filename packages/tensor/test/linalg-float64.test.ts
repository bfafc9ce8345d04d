import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cholesky, leastSquares, solve, solveTriangular } from '../src/linalg/float64.js';

const build = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
const eye = (size) => build(size, size, (i, j) => Number(i === j));
const transpose = (a) => build(a[0].length, a.length, (i, j) => a[j][i]);
const times = (a, b) =>
  build(a.length, b[0].length, (i, j) => a[i].reduce((sum, x, k) => sum + x * b[k][j], 0));
const shift = (a, by) => a.map((row, i) => row.with(i, row[i] + by));
const column = (...values) => values.map((value) => [value]);

function expectClose(actual, expected, tolerance = 1e-11) {
  expect(actual.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  const wanted = expected.flat();
  const errors = actual.flat().map((x, i) => Math.abs(x - wanted[i]) / Math.max(1, Math.abs(wanted[i])));
  expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
}

/** Frozen, so that writing to an input throws. */
function matrices(rows, columns) {
  const entry = fc.integer({ min: -8, max: 8 }).map((x) => x / 4);
  const list = (item, length) => fc.array(item, { minLength: length, maxLength: length }).map(Object.freeze);
  return list(list(entry, columns), rows);
}

/** Checks `holds` on matrices of the shapes that `shapes` makes of three sizes. */
function forAll(shapes, holds) {
  const size = fc.integer({ min: 1, max: 6 });
  const inputs = fc
    .tuple(size, size, size)
    .chain((sizes) => fc.tuple(...shapes(...sizes).map(([rows, columns]) => matrices(rows, columns))));
  fc.assert(
    fc.property(inputs, (drawn) => holds(...drawn)),
    { seed: 1, numRuns: 200 },
  );
}

describe('cholesky', () => {
  it('factors the Pascal matrix into binomial coefficients', () => {
    const choose = (n, k) => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
    expectClose(cholesky(build(8, 8, (i, j) => choose(i + j, i))), build(8, 8, choose));
  });

  it('gives a lower triangular factor with a positive diagonal', () =>
    forAll(
      (n, k) => [[n, k]],
      (root) => {
        const a = shift(times(root, transpose(root)), 0.1);
        const factor = cholesky(a);
        expectClose(times(factor, transpose(factor)), a);
        expect(factor.every((row, i) => row[i] > 0 && row.slice(i + 1).every((x) => x === 0))).toBe(true);
      },
    ));

  it('accepts any units, and the asymmetry of float32 rounding', () => {
    expectClose(
      cholesky([
        [1e-20, 0.6],
        [0.6000001, 1e20],
      ]),
      [
        [1e-10, 0],
        [6e9, 8e9],
      ],
      1e-6,
    );
  });
});

describe('solveTriangular', () => {
  it.each([
    [true, false],
    [true, true],
    [false, false],
    [false, true],
  ])('uses one triangle with lower %s and transpose %s', (lower, flip) =>
    forAll(
      (n, k) => [
        [n, n],
        [n, k],
      ],
      (entries, b) => {
        const a = shift(entries, 4);
        const triangle = build(a.length, a.length, (i, j) => ((lower ? j <= i : j >= i) ? a[i][j] : 0));
        const x = solveTriangular(a, b, { lower, transpose: flip });
        expectClose(times(flip ? transpose(triangle) : triangle, x), b);
      },
    ),
  );
});

describe('solve', () => {
  it('inverts the Hilbert matrix', () => {
    const inverse = [
      [9, -36, 30],
      [-36, 192, -180],
      [30, -180, 180],
    ];
    expectClose(
      solve(
        build(3, 3, (i, j) => 1 / (i + j + 1)),
        eye(3),
      ),
      inverse,
    );
  });

  it('pivots, whatever the scale of each row', () => {
    expectClose(
      solve(
        [
          [1e-20, 1],
          [1, 1],
        ],
        column(1, 2),
      ),
      column(1, 1),
    );
    expectClose(
      solve(
        [
          [2, 1e20],
          [1, 1],
        ],
        column(1e20, 2),
      ),
      column(1, 1),
    );
  });

  it('recovers a known solution', () =>
    forAll(
      (n, k) => [
        [n, n],
        [n, k],
      ],
      (entries, x) => {
        const a = shift(entries, 13).toReversed();
        expectClose(solve(a, times(a, x)), x);
      },
    ));
});

describe('leastSquares', () => {
  it('fits a line', () => {
    expectClose(
      leastSquares(
        [
          [1, 1],
          [1, 2],
          [1, 3],
          [1, 4],
        ],
        column(6, 5, 7, 10),
      ),
      column(3.5, 1.4),
    );
  });

  it('is accurate where the normal equations are singular in float64', () => {
    const a = [
      [1, 1],
      [1e-9, 0],
      [0, 1e-9],
    ];
    expectClose(leastSquares(a, times(a, column(1, 2))), column(1, 2), 1e-6);
  });

  it('keeps columns of very different units', () => {
    const a = [
      [1e200, 1e-200],
      [1e200, 2e-200],
      [1e200, 3e-200],
    ];
    const [[first], [second]] = leastSquares(a, column(3, 5, 7));
    expectClose([[first * 1e200, second / 1e200]], [[1, 2]]);
  });

  it('shares the weight between columns that are equal within the tolerance', () => {
    const a = [
      [1, 1],
      [1, 1 + 1e-8],
    ];
    expectClose(leastSquares(a, column(2, 2)), column(2, 0), 1e-6);
    expectClose(leastSquares(a, column(2, 2), { tolerance: 1e-6 }), column(1, 1), 1e-6);
  });

  it('meets the four conditions of the pseudo-inverse at any shape and rank', () =>
    forAll(
      (m, n, rank) => [
        [m, rank],
        [rank, n],
      ],
      (left, right) => {
        const a = times(left, right);
        const inverse = leastSquares(a, eye(a.length));
        expectClose(times(times(a, inverse), a), a, 1e-9);
        expectClose(times(times(inverse, a), inverse), inverse, 1e-9);
        for (const projection of [times(a, inverse), times(inverse, a)]) {
          expectClose(projection, transpose(projection), 1e-9);
        }
      },
    ));

  it('gives (AᵀA + λI)⁻¹ AᵀB with a ridge', () =>
    forAll(
      (m, n, k) => [
        [m, n],
        [m, k],
      ],
      (a, b) => {
        const expected = solve(shift(times(transpose(a), a), 0.3), times(transpose(a), b));
        expectClose(leastSquares(a, b, { ridge: 0.3 }), expected);
      },
    ));
});

it('solves systems without unknowns', () => {
  expect([cholesky([]), solve([], []), solveTriangular([], []), leastSquares([[]], [[1]])]).toEqual([
    [],
    [],
    [],
    [],
  ]);
});

it.each([
  [/cholesky: expected a square matrix, got shape \[1, 2\]/, () => cholesky([[1, 2]])],
  [
    /symmetric matrix, got 0 at \[1, 0\] and 1 at \[0, 1\]/,
    () =>
      cholesky([
        [2, 1],
        [0, 2],
      ]),
  ],
  [
    /positive definite.*leading 2×2 block/,
    () =>
      cholesky([
        [1, 2],
        [2, 1],
      ]),
  ],
  [
    /positive definite.*Drop dependent columns/,
    () =>
      cholesky([
        [0.1, 0.3],
        [0.3, 0.9],
      ]),
  ],
  [/finite numbers, got NaN at \[0, 0\]/, () => cholesky([[Number.NaN]])],
  [
    /solve: .*singular.*column 2/,
    () =>
      solve(
        build(3, 3, (i, j) => (3 * i + j + 1) / 10),
        eye(3),
      ),
  ],
  [/solve: .*singular.*column 0/, () => solve([[0]], [[1]])],
  [/rightHandSides must hold finite numbers, got Infinity/, () => solve([[1]], [[1 / 0]])],
  [/rightHandSides must be an array of rows/, () => solve(eye(2), [1, 2])],
  [/rightHandSides with 2 rows, like the matrix, got 1/, () => solve(eye(2), [[1, 2]])],
  [
    /singular one with 0 at \[1, 1\]/,
    () =>
      solveTriangular(
        [
          [1, 0],
          [1, 0],
        ],
        eye(2),
      ),
  ],
  [/no option "upper"/, () => solveTriangular([[1]], [[1]], { upper: true })],
  [/lower must be true or false/, () => solveTriangular([[1]], [[1]], { lower: 'no' })],
  [/one length, got 2 in row 0 and 1 in row 1/, () => leastSquares([[1, 2], [3]], eye(2))],
  [/ridge must be a number that is 0 or more/, () => leastSquares([[1]], [[1]], { ridge: -1 })],
])('refuses with %s', (message, call) => {
  expect(call).toThrow(
    expect.objectContaining({ name: 'ThalwegError', message: expect.stringMatching(message) }),
  );
});
