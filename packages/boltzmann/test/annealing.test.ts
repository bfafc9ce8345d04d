import * as tf from '@tensorflow/tfjs-core';
import { linearRamp } from '@thalweg/schedulers';
import { init, key, normal, split } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { beforeAll, describe, expect, test } from 'vitest';
import { suitsBlocks } from '../src/annealing/block-flips.js';
import { colourClasses, graphOf } from '../src/annealing/graph.js';
import {
  anneal,
  annealerSampler,
  clampQubo,
  createQubo,
  fitRbm,
  kirchhoffMachine,
  quboEnergy,
  quboFromRbm,
  quboMatrix,
  rbm,
  simulatedAnnealer,
  softmaxUnits,
} from '../src/index.js';

beforeAll(() => init({ threads: 1 }));

const bits = (size) =>
  Array.from({ length: 2 ** size }, (_, n) => Array.from({ length: size }, (_, i) => (n >> i) & 1));
const sum = (values) => values.reduce((total, x) => total + x, 0);

/** Normal terms on the diagonal, and on the pairs that `isCoupled` picks. */
function randomQubo(seed, size, isCoupled, scale = 1) {
  const values = tf.tidy(() => normal(key(seed), [size, size]).arraySync());
  const isKept = (i, j) => i === j || (i < j && isCoupled(i, j));
  return createQubo({ matrix: values.map((row, i) => row.map((x, j) => (isKept(i, j) ? scale * x : 0))) });
}

function randomRbm(seed, visible, hidden) {
  const machine = rbm({ key: key(seed), visible, hidden });
  const keys = split(key(seed), 3);
  tf.tidy(() => {
    for (const [i, x] of Object.values(machine.parameters).entries()) x.assign(normal(keys[i], x.shape));
  });
  return machine;
}

describe('QUBOs', () => {
  test('xᵀQx is the energy of an RBM in every state', () => {
    using machine = randomRbm(1, 4, 3);
    const qubo = quboFromRbm(machine);
    const [states, q] = [bits(7), quboMatrix(qubo)];
    const energies = tf.tidy(() => machine.energy(...tf.split(tf.tensor(states), [4, 3], 1)).arraySync());
    for (const [n, x] of states.entries()) {
      expect(sum(q.flatMap((row, i) => row.map((value, j) => x[i] * value * x[j])))).toBeCloseTo(
        energies[n],
        5,
      );
      expect(quboEnergy(qubo, x)).toBeCloseTo(energies[n], 5);
    }
    expect(qubo).toMatchObject({ offset: 0, labels: ['v0', 'v1', 'v2', 'v3', 'h0', 'h1', 'h2'] });
  });

  test('terms of one pair add up, in either order', () => {
    const terms = [
      [1, 0, 2],
      [0, 1, 3],
      [2, 2, -1],
      [0, 2, 4],
      [2, 0, -4],
    ];
    expect(createQubo({ terms })).toMatchObject({ linear: [0, 0, -1], quadratic: [[0, 1, 5]] });
  });

  test('clamping keeps the energy of every state, even if all terms are of one sign', () => {
    const negative = createQubo({ matrix: Array(5).fill(Array(5).fill(-3)), offset: 2 });
    for (const qubo of [randomQubo(2, 5, () => true), negative]) {
      const clamped = clampQubo(qubo, { x0: 1, x2: 0, x3: 1 });
      expect(clamped.labels).toEqual(['x1', 'x4']);
      for (const [a, b] of bits(2))
        expect(quboEnergy(clamped, [a, b])).toBeCloseTo(quboEnergy(qubo, [1, a, 0, 1, b]), 12);
    }
  });

  test('with every variable clamped, only the offset is left', async () => {
    const qubo = clampQubo(createQubo({ terms: [[0, 1, 5]] }), { x0: 1, x1: 1 });
    expect((await anneal(simulatedAnnealer(), qubo, { key: key(0), reads: 2 })).lowest.energy).toBe(5);
  });

  test('bad problems are refused', () => {
    const qubo = createQubo({ terms: [[0, 1, 1]] });
    using softmax = rbm({ key: key(0), visible: softmaxUnits(3), hidden: 2 });
    using circuit = kirchhoffMachine({ key: key(0), visible: 2, hidden: 2 });
    expect(() => createQubo({ matrix: [[1, 2]] })).toThrow('must be square');
    expect(() => createQubo({ terms: [[0, 1, Number.NaN]] })).toThrow('got [0,1,NaN]');
    expect(() => createQubo({ terms: [[0, 2 ** 40, 1]] })).toThrow('at most');
    expect(() => createQubo({ terms: [[0, 1, 1]], labels: ['a', 'a'] })).toThrow('same label');
    expect(() => clampQubo(qubo, { y: 1 })).toThrow('no variable "y"');
    expect(() => clampQubo(qubo, { x0: -1 })).toThrow('must be 0 or 1');
    expect(() => quboEnergy(qubo, [1, -1])).toThrow('each 0 or 1');
    expect(() => quboFromRbm(softmax)).toThrow('needs Bernoulli units');
    expect(() => quboFromRbm(circuit)).toThrow('not those of an energy');
  });
});

describe.each([
  ['two colours', true, (i, j) => (i + j) % 2 === 1],
  ['three colours', true, (i, j) => i % 3 !== j % 3],
  ['a complete graph', false, () => true],
])('simulated annealing of %s', (_, inBlocks, isCoupled) => {
  const qubo = randomQubo(3, 9, isCoupled);
  const states = bits(9);
  const energies = states.map((x) => quboEnergy(qubo, x));

  test(`runs ${inBlocks ? 'in blocks' : 'by single flips'}`, () => {
    expect(suitsBlocks(graphOf(qubo), colourClasses(graphOf(qubo)))).toBe(inBlocks);
  });

  test.each([1, 1e-60, 1e60])(
    'finds the ground state at scale %d, and ends in local minima',
    async (scale) => {
      const scaled = randomQubo(3, 9, isCoupled, scale);
      const result = await anneal(simulatedAnnealer({ sweeps: 30 }), scaled, { key: key(0), reads: 10 });
      expect(result.lowest.energy / scale).toBeCloseTo(Math.min(...energies), 9);
      for (const x of result.states) {
        const rivals = Array.from(x, (bit, i) => quboEnergy(qubo, x.with(i, 1 - bit)));
        expect(Math.min(...rivals)).toBeGreaterThan(quboEnergy(qubo, x));
      }
    },
  );

  test('draws from the Boltzmann distribution at a requested temperature', async () => {
    const [reads, temperature] = [3000, 1.5];
    const result = await anneal(simulatedAnnealer({ sweeps: 16 }), qubo, { key: key(1), reads, temperature });
    const weights = energies.map((energy) => Math.exp(-energy / temperature));
    for (const [i, j] of [...qubo.quadratic, ...qubo.labels.map((_, k) => [k, k])]) {
      const p = sum(states.map((x, n) => x[i] * x[j] * weights[n])) / sum(weights);
      const seen = sum(result.states.map((x) => x[i] * x[j])) / reads;
      expect(Math.abs(seen - p)).toBeLessThan(4 * Math.sqrt((p * (1 - p)) / reads));
    }
  });

  test('repeats for a key, reports progress, stops on a signal and leaks nothing', async () => {
    const before = tf.memory().numTensors;
    const annealer = simulatedAnnealer({ sweeps: 30, schedule: (sweep) => 5 / (1 + sweep) });
    const run = (seed, more) => annealer.sample(qubo, { key: key(seed), reads: 10, temperature: 3, ...more });
    const seen = [];
    expect(await run(0, { onProgress: (progress) => seen.push(progress) })).toEqual(await run(0));
    expect(await run(1)).not.toEqual(await run(0));
    expect(seen.at(-1)).toEqual({ done: 300, total: 300 });
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error('enough'));
    await expect(run(0, { onProgress, signal: controller.signal })).rejects.toThrow('enough');
    await expect(run(0, { temperature: 0.01 })).rejects.toThrow('must end there or below');
    expect(tf.memory().numTensors).toBe(before);
  });
});

describe('the annealer interface', () => {
  test.each([
    [[[1, 0]], 'a list of 2 states, got 1'],
    [
      [
        [1, 0],
        [1, -1],
      ],
      'state 1 is not',
    ],
  ])('refuses the answer %j', async (states, message) => {
    const request = { key: key(0), reads: 2 };
    const qubo = createQubo({ terms: [[0, 1, 1]] });
    await expect(anneal({ sample: async () => states }, qubo, request)).rejects.toThrow(message);
  });

  test.each([0, 2])('trains an RBM, with %d Gibbs steps after each read', async (steps) => {
    using machine = rbm({ key: key(0), visible: 4, hidden: 3 });
    const before = tf.memory().numTensors;
    const sampler = annealerSampler(simulatedAnnealer({ sweeps: 20 }), { reads: 40, steps });
    const data = [
      [1, 1, 0, 0],
      [0, 0, 1, 1],
    ];
    await fitRbm(machine, data, {
      key: key(1),
      epochs: 80,
      sampler,
      optimizer: adam({ learningRate: linearRamp({ from: 0.2, to: 0, steps: 80 }) }),
    });
    expect(tf.memory().numTensors).toBe(before);
    const chances = tf.tidy(() => tf.softmax(tf.neg(machine.freeEnergy(tf.tensor(bits(4))))).arraySync());
    // Independent units can give the two rows 1/16 each.
    expect(Math.min(chances[0b0011], chances[0b1100])).toBeGreaterThan(0.3);
  });
});
