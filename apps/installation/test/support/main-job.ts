import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { run } from './outside.js';

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** 400 points of a normal law with x ~ N(10, 1) and y − 2x ~ N(0, 1): Box–Muller on a Fibonacci lattice. */
const points = Array.from({ length: 400 }, (_, i) => {
  const radius = Math.sqrt(-2 * Math.log((i + 0.5) / 400));
  const angle = i * Math.PI * (3 - Math.sqrt(5));
  const x = 10 + radius * Math.cos(angle);
  return [x, 2 * x + radius * Math.sin(angle)];
});

/** E log p(x, y) = −log 2πe, since the covariance has determinant 1. */
const MEAN_LOG_DENSITY = -Math.log(2 * Math.PI * Math.E);

function readCsv(path) {
  const [header, ...lines] = readFileSync(path, 'utf8').trim().split(/\r?\n/);
  return { header, rows: lines.map((line) => line.split(',').map(Number)) };
}

/** Fits, samples and scores with the program at `command`, and holds the results to the law of the data. */
export async function expectMainJob(command, scratch) {
  const folder = mkdtempSync(join(scratch, 'job-'));
  const thalweg = (line) => run(folder, command, line.split(' '));
  writeFileSync(join(folder, 'data.csv'), `x,y\n${points.join('\n')}\n`);

  const { stderr } = await thalweg('fit data.csv --out run --set training.steps=200');
  expect(stderr).toContain('the native engine');
  expect(readFileSync(join(folder, 'run/report.html'), 'utf8')).toContain('<svg');

  await thalweg('sample run -n 1000 --out samples.csv');
  const samples = readCsv(join(folder, 'samples.csv'));
  expect(samples.header).toBe('x,y');
  expect(samples.rows).toHaveLength(1000);
  expect(Math.abs(mean(samples.rows.map(([x]) => x)) - 10)).toBeLessThan(0.2);
  // Columns drawn apart from each other would give 9.
  expect(Math.abs(mean(samples.rows.map(([x, y]) => (y - 2 * x) ** 2)) - 1)).toBeLessThan(0.3);

  await thalweg('score run data.csv --out scores.csv');
  const scores = readCsv(join(folder, 'scores.csv'));
  expect(scores.header).toBe('x,y,log_density');
  expect(scores.rows).toHaveLength(points.length);
  expect(Math.abs(mean(scores.rows.map((row) => row[2])) - MEAN_LOG_DENSITY)).toBeLessThan(0.15);
}

/** The kernels for machines without the addon were installed too, and compute. */
export async function expectWebAssembly(command, scratch) {
  const { stdout } = await run(scratch, command, ['doctor', '--backend', 'wasm', '--json']);
  const { backend, versions, checks } = JSON.parse(stdout);
  expect(backend).toBe('wasm');
  expect(versions.node).toBe(process.versions.node);
  expect(new Set(checks.map(({ passed }) => passed))).toEqual(new Set([true]));
}
