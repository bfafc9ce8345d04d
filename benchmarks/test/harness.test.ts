import { describe, expect, test } from 'vitest';
import { close, requireAgreement, sameNorm, sameStatistics } from '../src/agreement.js';
import { normalArray } from '../src/arrays.js';
import { measure } from '../src/measure.js';
import { isFlat } from '../src/memory.js';
import { parseOptions } from '../src/options.js';
import { formatRatios, ratiosOf } from '../src/report.js';

const draws = (seed, deviation = 1) => normalArray(seed, [512], deviation).values;

describe('agreement', () => {
  const start = draws(1, 1000);
  const inputs = { start: { values: start } };
  const moved = (move) => start.map((x, i) => x + move[i]);

  test('close measures the error against the move, if told where it began', () => {
    const [right, wrong] = [moved(draws(2)), moved(draws(2, 1.1))];
    expect(close(1e-3)(right, wrong, inputs)).toBeUndefined();
    expect(close(1e-3, { from: 'start' })(right, wrong, inputs)).toMatch(/relative error is 0.10/);
  });

  test('sameStatistics accepts other noise, and refuses a drift or half the variance', () => {
    const compare = (move) => sameStatistics({ from: 'start' })(moved(draws(2)), moved(move), inputs);
    expect(compare(draws(3))).toBeUndefined();
    expect(compare(draws(3).map((x) => x + 0.5))).toMatch(/moment 1/);
    expect(compare(draws(3, Math.SQRT1_2))).toMatch(/moment 2/);
  });

  test('sameStatistics accepts the same draws rounded one way, and refuses them shifted', () => {
    const compare = (shift) =>
      sameStatistics()(
        draws(2),
        draws(2).map((x) => x + shift),
        {},
      );
    expect(compare(1e-6)).toBeUndefined();
    expect(compare(1e-3)).toMatch(/moment 1/);
  });

  test('sameNorm ignores the direction alone', () => {
    expect(sameNorm(0.01)(draws(2), draws(2, -1), {})).toBeUndefined();
    expect(sameNorm(0.01)(draws(2), draws(2, 1.1), {})).toMatch(/relative error/);
  });

  test.each([
    [{ x: { values: Float32Array.of(1, 3) } }, /from theirs disagrees with ours/],
    [{ x: { values: Float32Array.of(1) } }, /1 values, not 2/],
    [{ x: { values: Float32Array.of(1, Number.NaN) } }, /not finite/],
    [{}, /missing/],
  ])('a wrong answer is refused: %#', (outputs, message) => {
    const ours = { label: 'ours', outputs: { x: { values: Float32Array.of(1, 2) } } };
    expect(() => requireAgreement('w', { x: close(1e-5) }, [ours, { label: 'theirs', outputs }], {})).toThrow(
      message,
    );
  });
});

describe('measure', () => {
  const options = { contenders: ['thalweg-wasm-1', 'tfjs-wasm'], threads: 2, rounds: 1, warmUpMs: 0 };
  const small = (compare) => ({
    settings: { height: 2, steps: 3, stepSize: 1e-3, noiseScale: 1 },
    inputs: () => ({ initial: normalArray(1, [64, 4]) }),
    agree: { samples: compare },
  });

  test('gives a row for each contender', async () => {
    const rows = await measure('langevin-double-well', small(sameStatistics({ from: 'initial' })), options);
    expect(rows.map(({ contender }) => contender)).toEqual(options.contenders);
    for (const { threads, medianMs, firstCallMs, peakMb } of rows) {
      expect(threads).toBe(1);
      expect(Math.min(medianMs, firstCallMs, peakMb)).toBeGreaterThan(0);
    }
  });

  test('fails when the answers differ', async () => {
    await expect(measure('langevin-double-well', small(close(1e-5)), options)).rejects.toThrow(
      /tfjs-wasm \(simd\) disagrees/,
    );
  });
});

test("a ratio is the peer's time over ours, held to its target", () => {
  const rows = Object.entries({ thalweg: 2, jax: 8, numpy: 1 }).map(([contender, medianMs]) => ({
    workload: 'w',
    contender,
    medianMs,
  }));
  const text = formatRatios(ratiosOf({ peers: { jax: 1.5, numpy: 0.8 } }, rows));
  expect(text).toMatch(/jax +4.00× +1.5× +met/);
  expect(text).toMatch(/numpy +0.50× +0.8× +MISSED/);
});

test.each(['rssMb', 'heapMb', 'tensors'])('growth in %s is not flat', (name) => {
  const samples = [2000, 6000, 10_000].map((step) => ({ step, rssMb: 90, heapMb: 9, tensors: 30 }));
  expect(isFlat(samples)).toBe(true);
  expect(isFlat(samples.map((sample) => ({ ...sample, [name]: sample.step / 500 })))).toBe(false);
});

test('arguments select workloads and contenders', () => {
  expect(parseOptions(['--peers', '--', 'gemm', 'numpy', 'thalweg', '--threads', '1'])).toMatchObject({
    workloads: ['gemm'],
    contenders: ['thalweg', 'numpy'],
    memory: false,
    threads: 1,
  });
  expect(() => parseOptions(['gem'])).toThrow(/got "gem"/);
  expect(() => parseOptions(['jax'])).toThrow(/bench:peers/);
  expect(() => parseOptions(['--threads', '0'])).toThrow(/threads/);
});

test('effective draws are compared per second, cold and warm, each in the best mode', () => {
  const row = (contender, effectiveSize, firstCallMs, medianMs) => ({
    workload: 'nuts',
    contender,
    effectiveSize,
    firstCallMs,
    medianMs,
  });
  const theirs = { ...row('blackjax', 100, 80, 1), slowerModes: [row('blackjax', 100, 40, 2)] };
  expect(ratiosOf({ peers: { blackjax: 3 } }, [row('thalweg', 200, 10, 4), theirs])).toMatchObject([
    { workload: 'nuts', speedUp: 8, target: 3 },
    { workload: 'nuts-warm', speedUp: 0.5, target: null },
  ]);
});
