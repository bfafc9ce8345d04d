import * as tf from '@tensorflow/tfjs-core';
import { init, key, normal } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { bulkEss, mcse, rHat, summarize, tailEss } from '../src/index.js';
import fixture from './fixtures/arviz-diagnostics.json';

beforeAll(() => init({ threads: 1 }));

const cases = fixture.cases.map((one) => ({
  ...one,
  draws: one.draws.map((chain) => chain.split(' ').map(Number)),
}));

describe('diagnostics', () => {
  test.each(cases)('match ArviZ: $name', ({ draws, expected }) => {
    const [row] = summarize(draws);
    for (const [name, value] of Object.entries(expected)) expect(row[name], name).toBeCloseTo(value, 8);
    for (const [name, measure] of Object.entries({ rHat, bulkEss, tailEss, mcse }))
      expect(measure(draws)).toEqual([row[name]]);
  });

  test('an autoregressive chain is worth (1 − ρ)/(1 + ρ) of its draws', () => {
    const chain = tf.tidy(() => Float64Array.from(normal(key(0), [30_000]).dataSync()));
    for (let i = 1; i < chain.length; i++) chain[i] += 0.5 * chain[i - 1];
    // At this length the estimate has a standard error of about 3%.
    expect(Math.abs(bulkEss([chain])[0] / 10_000 - 1)).toBeLessThan(0.1);
    expect(rHat([chain])[0]).toBeLessThan(1.001);
  });

  test('do not depend on the units', () => {
    const { draws, expected } = cases[1];
    const tiny = draws.map((chain) => chain.map((x) => x * 2 ** -80));
    expect(mcse(tiny)[0] * 2 ** 80).toBeCloseTo(expected.mcse, 8);
  });

  test('a chain that never moves has no effective size, and chains stuck apart disagree', () => {
    const [row] = summarize([new Float64Array(2000)]);
    expect([row.bulkEss, row.tailEss, row.mcse, row.rHat]).toEqual([NaN, NaN, NaN, NaN]);
    const apart = [Array(100).fill(0), Array(100).fill(1)];
    expect(rHat(apart)[0]).toBeGreaterThan(100);
    expect(bulkEss(apart)[0]).toBeLessThan(5);
  });

  test('treat each coordinate of a tensor as its own draws', () => {
    tf.tidy(() => {
      const draws = normal(key(1), [2, 20, 2, 3]);
      const rows = summarize(draws);
      const own = draws.arraySync().map((chain) => chain.map((event) => event[1][0]));
      expect(rows).toHaveLength(6);
      expect(rows[3]).toEqual(summarize(own, { names: ['x[1][0]'] })[0]);
      expect(summarize(draws.arraySync())).toEqual(rows);
    });
  });

  test('refuse what is not a set of finite chains', () => {
    const chain = [1, 2, 3, 4];
    expect(() => rHat(chain)).toThrow(/rHat: expected .*\[chains, draws, ...event\].*got shape \[4\]/);
    expect(() => rHat(undefined)).toThrow(/rHat: expected numbers/);
    expect(() => bulkEss([[1, 2, 3]])).toThrow(/4 draws or more/);
    expect(() => mcse([chain, [1, 2]])).toThrow(/draws\[1\] must be an array of length 4/);
    expect(() => mcse([[1, 2, '3', 4]])).toThrow(/draws\[0\]\[2\] must be a number/);
    expect(() => tailEss([chain, [1, NaN, 3, 4]])).toThrow(/NaN at draw 1 of chain 1/);
    expect(() => summarize([chain], { names: ['a', 'b'] })).toThrow(/names must be 1 strings/);
    expect(() => summarize([chain], { name: 'a' })).toThrow(/no option "name"/);
  });
});
