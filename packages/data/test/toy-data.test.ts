import { describe, expect, test } from 'vitest';
import { recordsFromTable, toyData, toyDataNames } from '../src/index.js';

const rowsOf = (name, options) => recordsFromTable(toyData(name, options));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const farthest = (rows, distance) => Math.max(...rows.map((row) => Math.abs(distance(row))));
const partOf = ({ label }) => Number(label.split(' ')[1]);

describe('toyData', () => {
  test.each(toyDataNames)('%s follows its seed, and more rows extend it', (name) => {
    const rows = rowsOf(name, { rows: 20, seed: 1 });
    expect(rowsOf(name, { rows: 30, seed: 1 }).slice(0, 20)).toEqual(rows);
    for (const seed of [2, 2 ** 32 + 1]) expect(rowsOf(name, { rows: 20, seed })).not.toEqual(rows);
  });

  test('the checkerboard fills exactly 32 unit cells of one colour, evenly', () => {
    const counts = new Map();
    for (const { x, y } of rowsOf('checkerboard', { rows: 6400 })) {
      const cell = `${Math.floor(x)} ${Math.floor(y)}`;
      counts.set(cell, (counts.get(cell) ?? 0) + 1);
    }
    expect(counts.size).toBe(32);
    for (const [cell, count] of counts) {
      const [i, j] = cell.split(' ').map(Number);
      expect([Math.abs(i + j) % 2, Math.abs(i + 0.5) < 4, Math.abs(j + 0.5) < 4]).toEqual([1, true, true]);
      expect(Math.abs(count - 200)).toBeLessThan(4 * Math.sqrt(200));
    }
  });

  test.each([
    ['ringMixture', { parts: 5 }, 5],
    ['eightGaussians', {}, 8],
    ['grid', {}, 100],
  ])('%s has its centres', (name, options, count) => {
    const rows = rowsOf(name, { ...options, noise: 0, labels: true });
    expect(new Set(rows.map(({ x, y }) => `${x} ${y}`)).size).toBe(count);
    expect(new Set(rows.map(partOf)).size).toBe(count);
  });

  test.each([
    ['circle', ({ x, y }) => Math.hypot(x, y) - 1],
    ['eightGaussians', ({ x, y }) => Math.hypot(x, y) - 2],
    ['twoMoons', (row) => Math.hypot(row.x - partOf(row), row.y - partOf(row) / 2) - 1],
    ['swissRoll', ({ x, y }) => Math.sin((5 * Math.hypot(x, y) - Math.atan2(y, x)) / 2)],
  ])('%s lies on its curve', (name, distance) => {
    expect(farthest(rowsOf(name, { noise: 0, labels: true, rows: 200 }), distance)).toBeLessThan(1e-12);
  });

  test("the pinwheel's rows stay by their arms", () => {
    const offArm = (row) =>
      Math.sin((Math.atan2(row.y, row.x) - 2.5 * Math.hypot(row.x, row.y) - 0.4 * Math.PI * partOf(row)) / 2);
    expect(farthest(rowsOf('pinwheel', { noise: 0, labels: true }), offArm)).toBeLessThan(0.25);
  });

  test('noise is Gaussian, and is added after scaling', () => {
    const clean = rowsOf('circle', { noise: 0, rows: 10_000 });
    const z = rowsOf('circle', { noise: 0.5, scale: 3, rows: 10_000 }).map(
      ({ x }, i) => 2 * (x - 3 * clean[i].x),
    );
    expect(Math.abs(mean(z))).toBeLessThan(0.04);
    expect(Math.abs(mean(z.map((v) => v ** 2)) - 1)).toBeLessThan(0.06);
    expect(Math.abs(mean(z.map((v) => v ** 4)) - 3)).toBeLessThan(0.4);
  });

  test('refuses bad input', () => {
    expect(() => toyData('moon')).toThrow(/name must be one of .*twoMoons/);
    expect(() => toyData('circle', { parts: 3 })).toThrow(/circle has no option "parts"/);
    expect(() => toyData('checkerboard', { parts: 1 })).toThrow(/2 or more/);
    expect(() => toyData('grid', { rows: 1e9 })).toThrow(/at most/);
    expect(() => toyData('grid', { seed: 0.5 })).toThrow(/seed must be a whole number/);
    expect(() => toyData('grid', { n: 5 })).toThrow(/no option "n"/);
  });
});
