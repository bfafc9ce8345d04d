import { init, key } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import { completer } from '../src/mixture/completion.js';
import { component } from '../src/mixture/component.js';
import { runEm } from '../src/mixture/em.js';
import { drawMixture, drawNoise, mixtureLogDensity } from '../src/mixture/mixture.js';
import { mixtureProposal } from '../src/mixture/proposal.js';
import { range, rowAt, zeroRows } from '../src/numeric/rows.js';
import { flat, mean } from './support.js';

beforeAll(() => init({ threads: 1 }));

const of = (...values: number[]) => Float64Array.from(values);
const gap = Number.NaN;
// Σ = [[1, 0.8, −0.5], [0.8, 1, −0.1], [−0.5, −0.1, 1.5]].
const gaussian = [component(1, of(1, 2, 3), of(1, 0, 0, 0.8, 0.6, 0, -0.5, 0.5, 1))];
const mixed = [
  component(0.25, of(2), of(1), [of(0.9, 0.1), of(0.2, 0.3, 0.5)]),
  component(0.75, of(-1), of(0.5), [of(0.3, 0.7), of(0.6, 0.3, 0.1)]),
];
const logOf = (mixture, ...row: number[]) =>
  mixtureLogDensity(mixture, { count: 1, width: row.length, values: of(...row) })[0];

test('gaps are integrated out, and drawn from the conditional Gaussian', () => {
  expect(logOf(gaussian, gap, gap, 4)).toBeCloseTo(-0.5 * Math.log(2 * Math.PI * 1.5) - 0.5 / 1.5, 12);
  const { draw, expect: expected } = completer(gaussian);
  const row = of(3, gap, gap);
  expect(expected(row, [1]).map(([x]) => x)).toEqual([3, 3.6, 2].map((x) => expect.closeTo(x, 12)));
  const rows = zeroRows(40_000, 3);
  draw(row, [1], drawNoise(gaussian, key(0), rows.count), rows);
  const moment = (f) => mean(range(rows.count).map((i) => f(rowAt(rows, i)[1] - 3.6, rowAt(rows, i)[2] - 2)));
  expect([moment((y) => y * y), moment((y, z) => y * z), moment((_, z) => z * z)]).toEqual(
    [0.36, 0.3, 1.25].map((x) => expect.closeTo(x, 1.5)),
  );
});

test('a gap among the categories is summed out', () => {
  const total = [0, 1, 2].reduce((all, level) => all + Math.exp(logOf(mixed, 0.3, 1, level)), 0);
  expect(logOf(mixed, 0.3, 1, gap)).toBeCloseTo(Math.log(total), 12);
  expect(logOf(mixed, gap, 0, 2)).toBeCloseTo(Math.log(0.25 * 0.9 * 0.5 + 0.75 * 0.3 * 0.1), 12);
});

test('EM recovers a Gaussian whose gaps depend on what is seen', async () => {
  const rows = drawMixture(gaussian, key(1), 8000);
  for (const [i, u] of flat(2, rows.count).entries()) {
    if (rowAt(rows, i)[0] > 1) rowAt(rows, i)[1] = gap;
    if (u < 0.3) rowAt(rows, i)[2] = gap;
  }
  const identity = of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  const prior = { shrinkage: 0, space: { floor: of(0, 0, 0), correlation: identity, frequencies: [] } };
  let mixture = [component(1, of(0, 0, 0), identity)];
  for (let i = 0; i < 60; i++) mixture = [...(await runEm(mixture, rows, prior, 1, async () => {})).mixture];
  for (const part of ['mean', 'factor'])
    expect([...mixture[0][part]]).toEqual([...gaussian[0][part]].map((x) => expect.closeTo(x, 1)));
});

test('on tensors, one-hot categories have the same density and frequencies', () => {
  using proposal = mixtureProposal(mixed);
  const drawn = proposal.generate(key(0), 20_000);
  const rows = (drawn.arraySync() as number[][]).map(([x, ...hot]) => [
    x,
    hot.indexOf(1),
    hot.indexOf(1, 2) - 2,
  ]);
  const logs = proposal.logProb(drawn).dataSync();
  for (let i = 0; i < 50; i++) expect(logs[i]).toBeCloseTo(logOf(mixed, ...rows[i]), 4);
  for (const [a, b] of [
    [0, 0],
    [0, 2],
    [1, 1],
  ]) {
    const share = mean(rows.map((row) => Number(row[1] === a && row[2] === b)));
    expect(Math.abs(share - Math.exp(logOf(mixed, gap, a, b)))).toBeLessThan(0.01);
  }
});
