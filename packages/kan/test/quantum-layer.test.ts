import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { assignParameters } from '@thalweg/layers';
import { compile, grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { quantumLayer, restoreQuantumLayer } from '../src/quantum/index.js';
import qkan from './fixtures/qkan.json';
import { CUSTOM, EVERY_WEIGHT, rows, scrambled } from './support/quantum.js';

await init();

const sizes = { key: key(0), inputs: 3, outputs: 2 };
const edge = { key: key(0), inputs: 1, outputs: 1, repetitions: 1, baseActivation: null };

describe('the contract of a module', () => {
  const make = () => quantumLayer({ ...sizes, circuit: 'rpz', repetitions: 1, postWeight: true });
  test.each(layerContract(make, { input: [2, 2, 3], output: [2, 2, 2] }))('%s', (_, check) => check());
});

test.each(qkan.layers)("gives qkan's values and gradients for $options", ({ options, x, ...expected }) => {
  using layer = quantumLayer({ ...sizes, ...options });
  const values = Object.entries(expected.parameters).map(([name, value]) => [name, tf.tensor(value)]);
  assignParameters(layer, { ...Object.fromEntries(values), mask: tf.ones([3, 2]) });
  const { mask, ...learned } = layer.parameters;
  const input = tf.tensor(x);
  expectClose(layer.forward(input), expected.y);
  const slopes = grad((at) => tf.sin(layer.forward(at.input)))({ input, learned });
  expectClose(slopes, { input: expected.slope, learned: expected.gradients }, 5e-5);
});

test.each([
  ['pz', -0.303153, -0.418758],
  ['rpz', -0.193678, -0.271321],
  ['px', 0.061193, 0.086458],
  ['real', 0.280961, 0.389418],
  ['mix', -0.20391, -0.285359],
])('%s at 0.5, with angles 0.1, 0.2, …', (circuit, fast, exact) => {
  for (const [measurement, value] of Object.entries({ fast, exact })) {
    using layer = quantumLayer({ ...edge, circuit, measurement });
    const { angles } = layer.parameters;
    angles.assign(tf.reshape(tf.mul(tf.range(1, angles.size + 1), 0.1), angles.shape));
    expectClose(layer.forward(tf.tensor([0.5])), value, 1e-6);
  }
});

test.each([
  { circuit: 'px' },
  { circuit: 'px', measurement: 'exact' },
  { circuit: 'rpz', repetitions: 20 },
  { circuit: CUSTOM, repetitions: 2, preBias: true },
  { circuit: CUSTOM, repetitions: 2, measurement: 'exact', groups: 2 },
])('the series equals the gates one by one for %j', (options) => {
  using series = scrambled(options);
  const preWeight = tf.ones(
    series.parameters.angles.shape.with(2, options.circuit === CUSTOM ? 4 : series.description.repetitions),
  );
  using gates = restoreQuantumLayer(
    { ...series.description, preWeight: true },
    { ...series.parameters, preWeight },
  );
  expect(series.flops).toBeLessThan(gates.flops);
  expectClose(series.edges(rows()), gates.edges(rows()));
});

test.each([{}, { measurement: 'exact' }, { groups: 2 }, { groups: 2, measurement: 'exact' }, EVERY_WEIGHT])(
  'the output is the sum of the masked edges, and a selection keeps them, for %j',
  (options) => {
    using layer = scrambled({ repetitions: 1, postWeight: true, postBias: true, ...options });
    layer.parameters.mask.assign(tf.tensor([1, 0, 1, 1, 0, 1], [3, 2]));
    const edges = layer.edges(rows());
    expect(edges.arraySync().every((row) => row[0][1] === 0 && row[0][0] !== 0)).toBe(true);
    expectClose(layer.forward(rows()), tf.sum(edges, 1));
    expect(layer.coefficients().shape).toEqual([3, 2, 4]);
    expect(layer.forward(tf.zeros([0, 3])).shape).toEqual([0, 2]);
    for (const kept of [
      [2, 0],
      [0, 1],
    ]) {
      using part = layer.select(kept, [1]);
      expectClose(part.edges(tf.gather(rows(), kept, 1)), tf.gather(tf.gather(edges, kept, 1), [1], 2));
    }
  },
);

test('the fast measurement keeps its digits, and finite slopes, at a pole', () => {
  const repeated = [
    { gate: 'rz', angle: 'learned' },
    { gate: 'ry', angle: 'input' },
  ];
  using layer = quantumLayer({ ...edge, circuit: { opening: [], repeated } });
  const points = [0, 1e-4, 1e-2];
  const x = tf.tensor(points, [3, 1]);
  expectClose(
    layer.forward(x),
    points.map((u) => Math.cos(u / 2) - Math.sin(u / 2)),
    5e-7,
  );
  expectClose(
    tf.slice(grad(layer.forward)(x), 1),
    points.slice(1).map((u) => -(Math.cos(u / 2) + Math.sin(u / 2)) / 2),
    1e-4,
  );
  expect(grad(grad(layer.forward))(x).dataSync().every(Number.isFinite)).toBe(true);
});

test('px is flat beyond ±1, and passes NaN on', () => {
  using layer = quantumLayer({ ...edge, circuit: 'px', repetitions: 2 });
  const x = tf.tensor([-7, -1, 1, 3], [4, 1]);
  const [below, low, high, above] = layer.forward(x).dataSync();
  expect([below, above]).toEqual([low, high]);
  expectClose(grad(layer.forward)(x), [0, 0, 0, 0], 0);
  expect(layer.forward(tf.tensor([Number.NaN])).dataSync()[0]).toBeNaN();
});

test('a gradient compiles without a call back into JavaScript', () => {
  using layer = scrambled({ circuit: 'px', repetitions: 1, groups: 2 });
  const gradient = compile((x) => grad(() => layer.forward(x))(layer.parameters));
  expect(gradient.inspect(rows()).hostCalls).toEqual([]);
});

describe('extend', () => {
  test.each([
    [{ circuit: 'pz' }, 4],
    [{ circuit: 'pz', ...EVERY_WEIGHT }, 2],
    [{ circuit: 'rpz', groups: 2 }, 2],
    [{ circuit: 'px' }, 2],
    [{ circuit: 'px', ...EVERY_WEIGHT }, 2],
    [{ circuit: 'mix' }, 3],
    [{ circuit: 'real', preWeight: true }, 2],
  ])('keeps the curves of %j at %i repetitions', (options, repetitions) => {
    using layer = scrambled({ repetitions: 1, ...options });
    using longer = layer.extend(repetitions);
    expect(longer.description).toEqual({ ...layer.description, repetitions });
    expectClose(longer.edges(rows()), layer.edges(rows()));
  });

  test('puts the old angles first and zeros after them, as qkan does', () => {
    using layer = scrambled({ repetitions: 1 });
    using longer = layer.extend(2);
    expectClose(
      longer.parameters.angles,
      tf.pad(layer.parameters.angles, [
        [0, 0],
        [0, 0],
        [0, 2],
      ]),
      0,
    );
    expectNoLeak(() => layer.extend(2).dispose());
  });

  test('refuses what would change the curves', () => {
    using layer = quantumLayer({ ...sizes, circuit: 'mix' });
    expect(() => layer.extend(4)).toThrow(/from 3 to 4 .* an even number, or `preWeight: true`/);
    expect(() => layer.extend(2)).toThrow("at least the layer's 3, got 2");
  });
});

test('a layer is rebuilt from its description as JSON', () => {
  using layer = scrambled({ circuit: CUSTOM, repetitions: 1, frozen: ['baseWeight'] });
  using copy = restoreQuantumLayer(JSON.parse(JSON.stringify(layer.description)), layer.parameters);
  expectClose(copy.forward(rows()), layer.forward(rows()), 0);
  expect(copy.parameters.baseWeight.trainable).toBe(false);
});

test('the angles start Xavier normal, and randomPre draws the uploads alike', () => {
  using layer = quantumLayer({ ...sizes, inputs: 40, outputs: 24, preWeight: true, randomPre: true });
  const meanSquare = (x) => tf.mean(tf.square(x));
  expectClose(tf.mul(meanSquare(layer.parameters.angles), (64 * 8) / 2), 1, 0.1);
  expectClose(tf.mul(meanSquare(layer.parameters.preWeight), (64 * 3) / 2), 1, 0.1);
});

const upload = { gate: 'rz', angle: 'input' };
test.each([
  [{ circuit: 'toString' }, /one of pz, rpz, px, real, mix, got "toString"/],
  [{ circuit: { repeated: [upload] } }, /one by 'learned'/],
  [{ circuit: { repeated: 'rz' } }, /circuit.repeated must be a list of gates/],
  [{ circuit: { repeated: [null] } }, /circuit.repeated\[0\].gate must be one of/],
  [{ circuit: { repeated: [{ gate: 'rz' }] } }, /circuit.repeated\[0\].angle/],
  [{ circuit: { repeated: [{ gate: 'h', angle: 1 }] } }, /no option "angle"/],
  [{ circuit: { ...CUSTOM, closing: [upload] } }, /circuit.closing reads the input/],
  [{ repetitions: 0 }, /repetitions must be a whole number/],
  [{ repetitions: 1e9 }, /may have 1024 gates/],
  [{ inputs: 1e6, outputs: 1e6 }, /may have 268435456 angles/],
  [{ measurement: 'slow' }, /measurement must be one of fast, exact/],
  [{ groups: 4 }, /at most the 3 inputs, got 4/],
  [{ randomPre: true }, /nothing to draw/],
  [{ frozen: ['preWeight'] }, /one of angles, baseWeight/],
  [{ reps: 3 }, /no option "reps"/],
])('refuses %j', (options, message) => {
  expectNoLeak(() => {
    expect(() => quantumLayer({ ...sizes, ...options })).toThrow(message);
  });
});
