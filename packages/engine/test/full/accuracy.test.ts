import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { startEngine } from '../../src/index.js';
import { trace } from '../../src/internal.js';
import { evaluate, ulp } from '../support/compare.js';
import { MACHINES } from '../support/machines.js';

/** erf x = 2/√π · e^−x² Σ 2ⁿ x²ⁿ⁺¹ / (2n + 1)!!, whose terms have one sign. */
function erf(x) {
  if (Math.abs(x) > 5) return Math.sign(x);
  let total = x;
  for (let n = 1, term = x; n < 120; n++) {
    term *= (2 * x * x) / (2 * n + 1);
    total += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

function roundToEven(x) {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

const fromMath = (names, bound) => names.split(' ').map((name) => [name, bound, Math[name]]);

/** Each function, the most ulps that it may be from the truth, and the truth in float64. */
const FUNCTIONS = [
  ...fromMath('abs floor ceil', 0),
  ['round', 0, roundToEven],
  ...fromMath('sqrt', 0.5),
  ['reciprocal', 0.5, (x) => 1 / x],
  ['rsqrt', 1.5, (x) => 1 / Math.sqrt(x)],
  ...fromMath('exp log', 1.5),
  ...fromMath('expm1 log1p', 2),
  ...fromMath('sin cos tanh', 3),
  // These are the C library's.
  ...fromMath('tan asin acos atan sinh cosh asinh acosh atanh', 2.5),
  ['erf', 1.5, erf],
  // Once e⁻ˣ overflows, it gives 0 for what is less than the least normal float.
  ['sigmoid', 3, (x) => 1 / (1 + (Math.fround(Math.exp(-x)) === Infinity ? Infinity : Math.exp(-x)))],
  ['softplus', 3, (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)))],
  ['elu', 2, (x) => (x < 0 ? Math.expm1(x) : x)],
];

const COUNT = 2 ** 14;
const SPECIAL = [
  0,
  0.3,
  0.5,
  1,
  1.5,
  2.5,
  2 ** -149,
  2 ** -126,
  2 ** 23 - 0.5,
  88.7,
  88.8,
  103.9,
  3.4e38,
  Infinity,
];

/** Floats of every exponent, an even sweep where the functions bend, and the floats beside the zeros of sin and cos. */
const SWEEP = Float32Array.from(
  [
    Number.NaN,
    ...SPECIAL,
    ...new Float32Array(Int32Array.from({ length: COUNT }, (_, i) => i * (0x7f800000 / COUNT - 1)).buffer),
    ...Array.from({ length: COUNT }, (_, i) => 105 * (i / COUNT) ** 3),
    ...Array.from({ length: 6000 }, (_, i) => (i * Math.PI) / 2),
  ].flatMap((x) => [x, -x]),
);

/** NaN, infinities and zeros must be exact, sign and all. */
function ulpsBetween(actual, truth) {
  const rounded = Math.fround(truth);
  if (truth === 0 || !Number.isFinite(rounded)) return Object.is(actual, rounded) ? 0 : Infinity;
  return Number.isNaN(actual) ? Infinity : Math.abs(actual - truth) / ulp(truth);
}

function expectWithin(bound, actual, truth, inputs = SWEEP) {
  const errors = Float64Array.from(inputs, (x, i) => ulpsBetween(actual[i], truth(x)));
  const worst = errors.reduce((most, error) => Math.max(most, error));
  const at = errors.indexOf(worst);
  expect(worst, `${actual[at]} at ${inputs[at]}`).toBeLessThanOrEqual(bound);
}

const vector = (values) => ({ values, shape: [values.length], dtype: 'float32' }) as const;

describe.each(MACHINES)('on %s', (_, options) => {
  beforeAll(() => startEngine(options));

  it.each(FUNCTIONS)('%s is within %d ulps', (name, bound, truth) => {
    expectWithin(bound, evaluate(([x]) => tf[name](x), [vector(SWEEP)])[0].values, truth);
  });

  it.each([-8, -3, -1, 0, 1, 2, 3, 5, 8])('a compiled power of %i is within that many ulps', (n) => {
    // A negative power is the reciprocal of a positive one, which must stay among the normal floats.
    const inputs = SWEEP.filter((x) => n >= 0 || !(Math.abs(Math.log2(Math.abs(x)) * n) > 126));
    const power = trace(([x]) => [tf.pow(x, n)], [vector(inputs)]);
    expect(power.summary.instructions.join()).not.toContain('pow');
    expectWithin(Math.abs(n), evaluate(power.run, [vector(inputs)])[0].values, (x) => x ** n, inputs);
  });

  it('sums a million equal terms to within 16 ulps', () => {
    const terms = new Float32Array(1e6).fill(0.1);
    const [{ values }] = evaluate(([x]) => tf.sum(x), [vector(terms)]);
    expect(ulpsBetween(values[0], terms[0] * 1e6)).toBeLessThan(16);
  });

  it('multiplies integers modulo 2³²', () => {
    const values = Int32Array.of(2 ** 31 - 1, -(2 ** 31), 123456789, -987654321);
    const [squares] = evaluate(([x]) => tf.mul(x, x), [{ values, shape: [4], dtype: 'int32' }]);
    expect(squares.values).toEqual(values.map((x) => Math.imul(x, x)));
  });
});
