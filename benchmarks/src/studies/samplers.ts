// The accuracy of NUTS, parallel tempering and annealed log Z, over many seeds. Its argument is a folder with
// posteriordb's eight_schools.json, and draws_summary.csv with the count, mean and deviation of its reference draws.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { annealedImportanceSampling, doubleWell, gaussian, gaussianMixture } from '@thalweg/energy';
import { mala, nuts, parallelTempering, sample, summarize } from '@thalweg/samplers';
import { init, key, normal } from '@thalweg/tensor';
import { eightSchools } from '../eight-schools.js';

const SEEDS = Array.from({ length: 20 }, (_, seed) => seed);

function report(label: string, values: number[]): void {
  const [least, greatest] = [Math.min(...values), Math.max(...values)].map((x) => Number(x.toPrecision(4)));
  console.log(`${label}: ${least} to ${greatest}`);
}

function schools(folder: string): void {
  const read = (name: string): string => readFileSync(join(folder, name), 'utf8');
  const { y, sigma } = JSON.parse(read('eight_schools.json'));
  const [, ...lines] = read('draws_summary.csv').trim().split('\n');
  const reference = lines.map((line) => line.split(',').map(Number));
  const sampler = nuts(eightSchools(tf.tensor(y), tf.tensor(sigma)));
  const runs = SEEDS.map((seed) => {
    const initial = normal(key(100 + seed), [4, 10]);
    const { trajectory, counts } = sample(sampler, {
      key: key(seed),
      initial,
      steps: 1000,
      trajectory: true,
    });
    const [z, mu, logTau] = tf.split(trajectory, [8, 1, 1], 2);
    const tau = tf.exp(logTau);
    const summary = summarize(tf.concat([tf.add(mu, tf.mul(tau, z)), mu, tau], 2));
    const errors = reference.map(
      ([, draws, mean, deviation], i) =>
        Math.abs(summary[i].mean - mean) / Math.hypot(summary[i].mcse, deviation / Math.sqrt(draws)),
    );
    return {
      'worst mean, in standard errors': Math.max(...errors),
      'worst R-hat': Math.max(...summary.map(({ rHat }) => rHat)),
      'least bulk ESS': Math.min(...summary.map(({ bulkEss }) => bulkEss)),
      'divergent transitions': counts.divergent,
    };
  });
  for (const name of Object.keys(runs[0]) as (keyof (typeof runs)[0])[]) {
    const values = runs.map((run) => run[name]);
    report(`eight schools, ${name}`, values);
  }
}

function tempering(): void {
  const components = [
    { weight: 0.2, mean: [-6], covariance: [[0.09]] },
    { weight: 0.8, mean: [6], covariance: [[0.36]] },
  ];
  const sampler = parallelTempering(gaussianMixture({ components }));
  const shares = SEEDS.map((seed) => {
    const options = { key: key(seed), initial: tf.fill([32, 1], -6), warmup: 500, steps: 1000 };
    const { trajectory } = sample(sampler, { ...options, trajectory: true });
    return tf.mean(tf.cast(tf.greater(trajectory, 0), 'float32')).dataSync()[0];
  });
  report('parallel tempering, share of the mode of weight 0.8', shares);
}

async function logZ(dimensions: number): Promise<void> {
  // The double well is a product, so one quadrature gives its Z.
  const grid = Array.from({ length: 8000 }, (_, i) => (i - 3999.5) / 1000);
  const truth =
    dimensions * Math.log(grid.reduce((sum, x) => sum + Math.exp(-2 * (x * x - 1) ** 2) / 1000, 0));
  const base = gaussian({ mean: new Array(dimensions).fill(0) });
  const estimates = [];
  for (const seed of SEEDS) {
    const sampler = (energy: (x: tf.Tensor) => tf.Tensor) => mala(energy, { stepSize: 0.02 });
    estimates.push(await annealedImportanceSampling(doubleWell(), { key: key(seed), base, sampler }));
  }
  const [misses, errors] = [estimates.map(({ logZ }) => logZ - truth), estimates.map(({ error }) => error)];
  report(`log Z = ${truth.toFixed(3)}, estimate less truth`, misses);
  report('log Z, stated error', errors);
  console.log(
    `log Z, within two stated errors: ${misses.filter((x, i) => Math.abs(x) < 2 * errors[i]).length}`,
  );
}

await init({ threads: 1 });
schools(process.argv[2]);
tempering();
await logZ(32);
