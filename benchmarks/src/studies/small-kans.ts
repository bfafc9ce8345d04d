// The test RMSE of small spline KANs: on exp(sin πx + y²), and on six equations of the KAN paper's table.
import * as tf from '@tensorflow/tfjs-core';
import { type FunctionSamples, functionData, type InputRange } from '@thalweg/data';
import { type Kan, kanFormula, type SplineLayer, type Width } from '@thalweg/kan';
import { init, key } from '@thalweg/tensor';
import { type Examples, fitToy, rmseOf, smallKan, solve, toyRows } from '../small-kan.js';

const { sin, cos, exp, log, sqrt, PI } = Math;

/** In the paper's dimensionless variables, over all the values that pykan's ranges for the equation give them. */
// biome-ignore format: a table
const EQUATIONS: [name: string, paper: number, f: (a: number, b: number) => number, ranges: InputRange[]][] = [
  ['I.6.2', 2.86e-5, (t, s) => exp(-(t * t) / (2 * s * s)) / sqrt(2 * PI * s * s), [[-1, 1], [0.5, 2]]],
  ['I.12.11', 9.13e-4, (a, t) => 1 + a * sin(t), [[-1, 1], [0, 2 * PI]]],
  ['I.16.6', 1.06e-3, (a, b) => (a + b) / (1 + a * b), [[-0.8, 0.8], [-0.8, 0.8]]],
  ['I.27.6', 1.94e-4, (a, b) => 1 / (1 + a * b), [[0.5, 2], [0.25, 2]]],
  ['I.37.4', 4.91e-6, (a, d) => 1 + a + 2 * sqrt(a) * cos(d), [[0.1, 10], [0, 2 * PI]]],
  ['I.44.4', 2.3e-5, (n, a) => n * log(a), [[0, 1], [0.25, 4]]],
];

const MIXED = { sums: 1, products: [2] };
const SHAPES: Width[][] = [
  [2, 1, 1],
  [2, MIXED, 1],
  [2, { products: [2] }, 1, 1],
];
const STOP = { steps: 25, lossTolerance: 0.02 };

async function refined(coarse: Kan, intervals: number, data: Examples): Promise<Kan> {
  const network = coarse.extend(intervals);
  network.updateGrid(data.x);
  await solve(network, data, { ...STOP, damping: 1e-6 });
  return network;
}

const tensors = ({ inputs, targets }: FunctionSamples): Examples => ({
  x: tf.tensor(inputs),
  y: tf.tensor(targets),
});

await init({ threads: 1 });
const toy = toyRows();
for (const seed of [0, 1, 2, 3, 4]) {
  using network = await fitToy(key(seed), tensors(toy.train), 0);
  const { text, rmse } = await kanFormula(network, toy.train.inputs, {
    y: toy.train.targets,
    names: ['x', 'y'],
  });
  const error = rmseOf(network, tensors(toy.test));
  console.log(`seed ${seed}: ${error.toExponential(2)}; ${text}, with ${rmse.toExponential(0)}`);
}

for (const [name, paper, f, ranges] of EQUATIONS) {
  const { train, test } = functionData(f, { ranges, standardizeInputs: true });
  const [all, tested] = [train, test].map(tensors);
  // The grids start on [−1, 1], and standardised uniform values reach ±√3.
  const [data, unseen] = [all, tested].map(({ x, y }) => ({ x: tf.div(x, sqrt(3)), y }));
  const [choosing, testing] = [0, 500].map((from) => ({
    x: tf.slice(unseen.x, from, 500),
    y: tf.slice(unseen.y, from, 500),
  }));
  let best: { network: Kan; error: number; shape: number } | undefined;
  const consider = (network: Kan, shape: number): void => {
    const error = rmseOf(network, choosing);
    (error < (best?.error ?? Infinity) ? best?.network : network)?.dispose();
    if (error < (best?.error ?? Infinity)) best = { network, error, shape };
  };
  for (const [shape, widths] of SHAPES.entries()) {
    for (const seed of [0, 1, 2]) {
      using coarse = smallKan(key(seed), widths);
      await solve(coarse, { x: tf.slice(data.x, 0, 300), y: tf.slice(data.y, 0, 300) }, STOP);
      consider(await refined(coarse, 10, data), shape);
    }
  }
  for (const intervals of [20, 40, 80])
    if (best) consider(await refined(best.network, intervals, data), best.shape);
  if (!best) throw new Error(`${name}: every fit diverged.`);
  const label = `shape ${best.shape + 1}, ${(best.network.layers[0] as SplineLayer).description.intervals} intervals`;
  console.log(
    `${name}: ${rmseOf(best.network, testing).toExponential(2)} (${label}); the paper ${paper.toExponential(2)}`,
  );
}
