import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as tf from '@tensorflow/tfjs-core';
import { init, key, normal } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  anneal,
  annealerSampler,
  clampQubo,
  createQubo,
  exactLogZ,
  fitRbm,
  formatDimod,
  quboFromRbm,
  rbm,
  simulatedAnnealer,
} from '../../src/index.js';
import { barsAndStripes, expectNear, randomMachine, total } from '../support.js';

const python = process.env.THALWEG_PYTHON;
if (!python) throw new Error('Set THALWEG_PYTHON to a Python that has the packages of .ci/requirements.txt.');

const child = spawn(python, [join(import.meta.dirname, 'dwave_sampler.py')], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
beforeAll(() => init({ threads: 1 }));
afterAll(() => void child.stdin.end());

async function ask(qubo, { key: { words }, reads, temperature }) {
  const request = { model: formatDimod(qubo), labels: qubo.labels, reads, temperature, seed: words[1] >>> 1 };
  child.stdin.write(`${JSON.stringify(request)}\n`);
  const { done, value } = await answers.next();
  if (done) throw new Error('The Python sampler has ended.');
  return JSON.parse(value);
}

const dwave = { sample: async (qubo, request) => (await ask(qubo, request)).states };

test("dimod reads the export, and gives its states the machine's own energies", async () => {
  using machine = randomMachine(12, 5);
  const qubo = clampQubo(quboFromRbm(machine), { v0: 1, v1: 0 });
  const { states, energies } = await ask(qubo, { key: key(2), reads: 50, temperature: 3 });
  const rows = states.map((state) => [1, 0, ...state]);
  expect(new Set(energies).size).toBeGreaterThan(40);
  tf.tidy(() => expectNear(machine.energy(...tf.split(tf.tensor(rows), [12, 5], 1)), energies, 1e-5));
});

test('an RBM learns bars and stripes from the reads of dwave-samplers', async () => {
  using machine = rbm({ key: key(0), visible: 9, hidden: 12, weightScale: 0.3 });
  const sampler = annealerSampler(dwave, { reads: 50 });
  await fitRbm(machine, barsAndStripes, {
    key: key(1),
    epochs: 200,
    sampler,
    optimizer: adam({ learningRate: 0.07 }),
  });
  const energy = tf.tidy(() => tf.mean(machine.freeEnergy(tf.tensor(barsAndStripes))).arraySync());
  // Independent pixels give −9 ln 2 = −6.24, and the data's own frequencies −ln 14 = −2.64.
  expect(-energy - exactLogZ(machine)).toBeGreaterThan(-3.6);
});

test.each([
  ['a complete graph', 60, () => true],
  ['a lattice', 144, (i, j) => j === i + 1 || j === i + 12],
  ['a bipartite graph', 96, (i, j) => i < 64 && j >= 64],
])(
  'the built-in annealer gets as low as dwave-samplers on a spin glass on %s',
  async (_, size, isCoupled) => {
    const couplings = tf.tidy(() => normal(key(size), [size, size]).arraySync());
    const spins = (i, j, value) => [
      [i, j, 4 * value],
      [i, i, -2 * value],
      [j, j, -2 * value],
    ];
    const terms = couplings.flatMap((row, i) =>
      row.flatMap((value, j) => (i < j && isCoupled(i, j) ? spins(i, j, value) : [])),
    );
    const request = { key: key(7), reads: 40 };
    const ours = await anneal(simulatedAnnealer(), createQubo({ terms }), request);
    const theirs = await anneal(dwave, createQubo({ terms }), request);
    expect(ours.lowest.energy).toBeLessThan(theirs.lowest.energy + 1e-9);
    expect(total(ours.energies) / total(theirs.energies)).toBeGreaterThan(0.997);
  },
);
