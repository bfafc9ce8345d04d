// The least that each workload has to do by its usual algorithm, whoever runs it.
import type { Settings } from '../workload.js';

export interface Cost {
  /** On one number each. A multiply-add is one. */
  readonly operations: number;
  /** Read or written, where they are too many for a core's cache. */
  readonly bytes?: number;
}

const FLOAT = 4;
/** Threefry-2×32 takes 72 operations for two words. */
const UNIFORM_DRAW = 36;
const NORMAL_DRAW = UNIFORM_DRAW + 20;
const ADAM = 12;
/** A product, and one more for the gradient by each of its factors. */
const TRAINING = 3;
/** A cubic spline has four live coefficients at any point, and its edge has a base weight. */
const SPLINE_EDGE = 5;

/** The multiply-adds of one row through dense layers. */
function dense(...widths: number[]): number {
  return widths.slice(1).reduce((sum, width, i) => sum + widths[i] * width, 0);
}

/** The multiply-adds of one image through 3×3 layers, each given as its output's side and its two channel counts. */
function convolutions(...layers: (readonly [side: number, inputs: number, outputs: number])[]): number {
  return layers.reduce((sum, [side, inputs, outputs]) => sum + 9 * side ** 2 * inputs * outputs, 0);
}

const UNET =
  convolutions([28, 1, 32], [14, 32, 64], [28, 64, 32], [28, 32, 1]) +
  3 * convolutions([28, 32, 32]) +
  4 * convolutions([14, 64, 64]);

const ENERGY = dense(2, 128, 128, 128, 1);

function splineForward(intervals: number): Cost {
  const edges = dense(784, 64);
  return { operations: 256 * SPLINE_EDGE * edges, bytes: FLOAT * edges * (intervals + 5) };
}

/** By workload, from its settings. */
export const COSTS: Readonly<Record<string, (settings: Settings) => Cost>> = {
  anneal: ({ reads, sweeps }) => ({ operations: reads * sweeps * (2 * dense(64, 32) + 96 * UNIFORM_DRAW) }),
  'cd-step': ({ steps }) => ({ operations: 256 * ENERGY * (2 * steps + 2 * TRAINING) }),
  // Three differences, three multiply-adds and two comparisons serve both directions.
  chamfer: () => ({ operations: 8 * 2048 ** 2 * 8 }),
  'conv-kan-step': () => ({
    operations: 64 * TRAINING * SPLINE_EDGE * convolutions([28, 1, 8], [14, 8, 16], [7, 16, 32], [7, 32, 64]),
  }),
  'conv-step': () => ({
    operations: 64 * TRAINING * (convolutions([28, 1, 32], [14, 32, 64], [7, 64, 64]) + dense(3136, 10)),
  }),
  'flow-step': () => ({ operations: (256 * TRAINING + ADAM) * dense(3, 128, 128, 128, 2) }),
  gemm: () => ({ operations: 1024 ** 3 }),
  hmc: ({ steps, leapfrogSteps }) => ({
    operations: 256 * 32 * steps * (4 * leapfrogSteps + NORMAL_DRAW + 6),
  }),
  // The normal equations of every step that the two stages allow, for 27 and 72 parameters.
  'kan-fit': () => ({ operations: (30 * 200 * 27 ** 2 + 20 * 1000 * 72 ** 2) / 2 }),
  'kan-forward': () => splineForward(5),
  'kan-forward-fine': () => splineForward(100),
  // The first layer needs no gradient by its input. An edge has ten weights, each read and written with two moments.
  'kan-step': () => ({
    operations:
      64 * SPLINE_EDGE * (2 * dense(784, 64) + TRAINING * dense(64, 10)) + ADAM * 10 * dense(784, 64, 10),
    bytes: 6 * FLOAT * 10 * dense(784, 64, 10),
  }),
  'langevin-double-well': ({ steps }) => ({ operations: 1024 * 32 * steps * (4 + NORMAL_DRAW) }),
  'langevin-mlp': ({ steps }) => ({ operations: 256 * steps * 2 * ENERGY }),
  // Its tolerances take four steps, of six new stages each.
  'neural-ode': () => ({ operations: 1024 * (4 * 6 + 1) * dense(2, 64, 64, 2) }),
  // For paths of 15 steps, at 20 operations for each of the ten parameters.
  nuts: ({ warmup, steps }) => ({ operations: 4 * (warmup + steps) * 15 * 10 * 20 }),
  // The value, two first derivatives and three second ones go through each layer.
  'pde-step': () => ({ operations: 512 * 6 * TRAINING * dense(2, 30, 30, 30, 30, 1) }),
  // A repetition turns each edge's qubit about two axes and by its input, at 10 operations a turn.
  'qkan-step': ({ repetitions }) => ({ operations: 128 * TRAINING * dense(64, 32, 10) * repetitions * 30 }),
  // The data's hidden means, two half steps of the chains, and two products for the gradient.
  'rbm-epoch': ({ rows, hidden }) => ({
    operations: rows * (5 * dense(784, hidden) + (784 + hidden) * UNIFORM_DRAW),
  }),
  'read-csv': ({ rows }) => ({ operations: 243 * rows, bytes: (243 + 20 * 8) * rows }),
  // Every discharge is written, and read again for the gradient.
  route: () => ({ operations: 4168 * 192 * 4 * TRAINING, bytes: 2 * FLOAT * 4168 * 192 }),
  // A row's value, and two derivatives along each direction.
  'score-matching-step': ({ projections }) => ({
    operations: 256 * TRAINING * (1 + 2 * projections) * dense(32, 128, 128, 1),
  }),
  'unet-step': ({ rows }) => ({ operations: rows * TRAINING * UNET }),
};
