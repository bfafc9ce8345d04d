import * as tf from '@tensorflow/tfjs-core';
import { init, key } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { beforeAll, expect, test } from 'vitest';
import { exactLogZ, fitRbm, kirchhoffMachine, randomVisibleChains, rbm, rbmCircuit } from '../src/index.js';
import peer from './fixtures/kirchhoff.json';

beforeAll(() => init({ threads: 1 }));

const read = (f) => tf.tidy(() => f().arraySync());
const near = (x, digits = 5) =>
  Array.isArray(x) ? x.map((y) => near(y, digits)) : expect.closeTo(x, digits);
const sum = (values) => values.reduce((total, x) => total + x, 0);

function withValues(machine, values) {
  tf.tidy(() => {
    for (const [name, value] of Object.entries(values)) machine.parameters[name].assign(tf.tensor(value));
  });
  return machine;
}
const circuit = (values, options) => {
  const [visible, hidden] = [values.weight.length, values.weight[0].length];
  return withValues(kirchhoffMachine({ key: key(0), visible, hidden, ...options }), values);
};

test('one node, worked by hand', () => {
  using machine = circuit({ weight: [[1], [-2]], hiddenBias: [0.5] });
  const v = () => tf.tensor([[1, 0]]);
  expect(read(() => machine.hiddenVoltage(v()))).toEqual(near([[0.375]]));
  expect(read(() => machine.hiddenMean(v()))).toEqual(near([[0.679179]]));
  expect(read(() => machine.forwardPower(v()))).toEqual(near([0.34375]));
  expect(read(() => machine.relaxationTimes().forward)).toEqual([0.5]);
});

test.each(peer.cases)('agrees with pyrkm for $options', (expected) => {
  using machine = circuit(peer.parameters, expected.options);
  const { weight } = peer.parameters;
  // With an offset o, pyrkm charges an inverted source −4o·|W|·x, where ½|W|(o − x − u)² has −o·|W|·x.
  const mended = (powers, rows, weightsOf) =>
    powers.map((power, n) => {
      const inverted = rows[n].map((x, i) => x * sum(weightsOf(i).map((w) => Math.max(0, -w))));
      return power + 3 * expected.options.offset * sum(inverted);
    });
  const wanted = {
    ...expected,
    forwardPower: mended(expected.forwardPower, peer.visible, (i) => weight[i]),
    backwardPower: mended(expected.backwardPower, peer.hidden, (j) => weight.map((row) => row[j])),
  };
  for (const name of ['hiddenVoltage', 'hiddenMean', 'forwardPower'])
    expect(
      read(() => machine[name](tf.tensor(peer.visible))),
      name,
    ).toEqual(near(wanted[name]));
  for (const name of ['visibleVoltage', 'visibleMean', 'backwardPower'])
    expect(
      read(() => machine[name](tf.tensor(peer.hidden))),
      name,
    ).toEqual(near(wanted[name]));
  expect(read(() => machine.relaxationTimes().forward)).toEqual(near(expected.forwardTimes));
  expect(read(() => machine.relaxationTimes().backward)).toEqual(near(expected.backwardTimes));
});

test('the power is that of the resistors one by one, and the voltages minimise it', () => {
  const [offset, g] = [0.6, 0.7];
  using machine = circuit(peer.parameters, { offset, biasVoltage: g });
  const { weight, hiddenBias } = peer.parameters;
  const resistor = (w, x, u) => (Math.abs(w) * ((w < 0 ? offset - x : x) - u) ** 2) / 2;
  for (const v of peer.visible) {
    const dissipated = (voltages) =>
      sum(
        voltages.map(
          (u, j) => resistor(hiddenBias[j] / g, g, u) + sum(v.map((x, i) => resistor(weight[i][j], x, u))),
        ),
      );
    const [settled] = read(() => machine.hiddenVoltage(tf.tensor([v])));
    expect(read(() => machine.forwardPower(tf.tensor([v])))).toEqual(near([dissipated(settled)]));
    for (const nudge of [-0.01, 0.01])
      expect(dissipated(settled.map((u) => u + nudge))).toBeGreaterThan(dissipated(settled));
  }
});

test.each([
  ['logistic', 0.679179],
  ['gaussian', 0.773373],
  ['uniform', 0.875],
])('%s thresholds fire at their rate, apart or together', (noise, rate) => {
  for (const sharedThreshold of [false, true]) {
    const twins = {
      weight: [
        [1, 1],
        [-2, -2],
      ],
      hiddenBias: [0.5, 0.5],
    };
    using machine = circuit(twins, { noise, sharedThreshold });
    expect(read(() => machine.hiddenMean(tf.tensor([[1, 0]])))).toEqual(near([[rate, rate]]));
    expect(read(() => machine.hidden.activationFor(tf.tensor([rate, rate])))).toEqual(near([0.75, 0.75], 4));
    const draws = read(() => machine.sampleHidden(key(1), tf.tile(tf.tensor([[1, 0]]), [4000, 1])));
    expect(Math.abs(sum(draws.map(([a]) => a)) / 4000 - rate)).toBeLessThan(0.03);
    const both = sum(draws.map(([a, b]) => a * b)) / 4000;
    expect(Math.abs(both - (sharedThreshold ? rate : rate ** 2))).toBeLessThan(0.03);
  }
});

test('a node that nothing reaches stays at 0, and never settles', () => {
  using machine = circuit({ weight: [[0], [0]] });
  expect(read(() => machine.hiddenMean(tf.ones([1, 2])))).toEqual([[0.5]]);
  expect(read(() => machine.relaxationTimes().forward)).toEqual([Infinity]);
});

test("in the circuit of an ordinary RBM, a node's current is its activation", () => {
  using machine = withValues(rbm({ key: key(0), visible: 5, hidden: 3 }), peer.parameters);
  const { hiddenVoltage, visibleVoltage, relaxationTimes } = rbmCircuit(machine);
  const current = (voltage, times) => tf.div(tf.mul(2, voltage), times);
  expect(read(() => current(hiddenVoltage(tf.tensor(peer.visible)), relaxationTimes().forward))).toEqual(
    near(read(() => machine.hiddenActivation(tf.tensor(peer.visible)))),
  );
  expect(read(() => current(visibleVoltage(tf.tensor(peer.hidden)), relaxationTimes().backward))).toEqual(
    near(read(() => machine.visibleActivation(tf.tensor(peer.hidden)))),
  );
});

test('it learns to generate its data, and has no log Z', async () => {
  const before = tf.memory().numTensors;
  {
    const patterns = ['11110000', '00001111'];
    const data = Array.from({ length: 32 }, (_, i) => [...patterns[i % 2]].map(Number));
    using machine = kirchhoffMachine({ key: key(0), visible: 8, hidden: 16 });
    await fitRbm(machine, data, {
      key: key(1),
      epochs: 200,
      sampler: randomVisibleChains({ steps: 5 }),
      optimizer: adam({ learningRate: 0.01 }),
    });
    const rows = read(() => machine.generate(key(2), 200, { steps: 5, start: 'visible' })).map((row) =>
      row.join(''),
    );
    // Independent units would give each pattern once in 256.
    for (const pattern of patterns) expect(rows.filter((row) => row === pattern).length).toBeGreaterThan(40);
    await expect(async () => exactLogZ(machine)).rejects.toThrow(/energy|likelihood/);
  }
  expect(tf.memory().numTensors).toBe(before);
});
