import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { decodeSafetensors, encodeSafetensors } from '@thalweg/data';
import { grad, init } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { attribute, loadPykan, sparsityPenalty } from '../src/index.js';
import pykan from './fixtures/pykan.json';

await init();

const bytesOf = (name) => readFileSync(new URL(`fixtures/pykan-${name}.safetensors`, import.meta.url));
const load = (name) => loadPykan(bytesOf(name), { config: pykan[name].config });

/** pykan's name for each of ours, and the order of its axes. */
const THEIRS = {
  coefficients: ['act_fun.#.coef', [0, 2, 1]],
  baseWeight: ['act_fun.#.scale_base'],
  splineScale: ['act_fun.#.scale_sp'],
  constants: ['symbolic_fun.#.affine', [1, 0, 2]],
  sumScale: ['subnode_scale_#'],
  sumBias: ['subnode_bias_#'],
  scale: ['node_scale_#'],
  bias: ['node_bias_#'],
};

function expectGradients(network, loss, expected) {
  const trained = Object.fromEntries(Object.entries(network.parameters).filter(([, v]) => v.trainable));
  const seen = Object.entries(grad(loss)(trained)).map(([path, gradient]) => {
    const [, layer, name] = path.split('.');
    const [pattern, axes] = THEIRS[name];
    const theirs = pattern.replace('#', layer);
    expectClose(axes ? tf.transpose(gradient, axes) : gradient, expected[theirs], 1e-4);
    return theirs;
  });
  const moving = Object.keys(expected).filter((name) => expected[name].some((value) => value !== 0));
  expect(seen.toSorted()).toEqual(moving.toSorted());
}

const whole = { coefficients: 0.5, smoothness: 0.25 };

describe.each(['plain', 'mixed'])("pykan's %s model", (name) => {
  const expected = pykan[name];
  const x = tf.tensor(expected.x);

  test('has the same outputs and gradients', () => {
    using network = load(name);
    const loss = (rows) => tf.sum(tf.sin(network.forward(rows)));
    expectClose(network.forward(x), expected.y);
    expectClose(grad(loss)(x), expected.inputGradient, 1e-4);
    expectGradients(network, () => loss(x), expected.gradients);
  });

  test('has the same attribution', async () => {
    using network = load(name);
    const { inputs, nodes, edges } = await attribute(network, x);
    expectClose([inputs, nodes], expected.nodes);
    expectClose(edges, expected.edges);
    expectClose((await attribute(network, x, { output: 0 })).inputs, expected.inputsOfFirstOutput);
  });

  test('has the same penalties', () => {
    using network = load(name);
    for (const [metric, value] of Object.entries(expected.penalties)) {
      expectClose(sparsityPenalty(network, x, { metric }), value);
    }
    expectClose(sparsityPenalty(network, x, whole), expected.wholePenalty);
  });
});

test("the penalty has pykan's gradient", () => {
  using network = load('plain');
  const { x, penaltyGradients } = pykan.plain;
  expectGradients(network, () => sparsityPenalty(network, tf.tensor(x), whole), penaltyGradients);
});

test('a model without products or fixed edges needs no config', () => {
  using network = loadPykan(bytesOf('plain'));
  expectClose(network.forward(tf.tensor(pykan.plain.x)), pykan.plain.y);
});

test('a config may have a byte-order mark and CRLF', () => {
  const { config, x, y } = pykan.mixed;
  using network = loadPykan(bytesOf('mixed'), { config: `\ufeff${config.replaceAll('\n', '\r\n')}` });
  expectClose(network.forward(tf.tensor(x)), y);
});

test('weights and a config that do not fit are refused by name, and leak nothing', () => {
  const { config } = pykan.mixed;
  const edited = (edit) => {
    const file = decodeSafetensors(bytesOf('mixed'));
    edit(file.tensors);
    return encodeSafetensors(file);
  };
  const cases = [
    [bytesOf('mixed'), undefined, /NAME_config\.yml/],
    [edited((tensors) => tensors['symbolic_fun.0.mask'].values.fill(0)), undefined, /layer 0 has products/],
    [bytesOf('mixed'), 'width: [', /not YAML/],
    [bytesOf('mixed'), config.replace('arctan', 'bessel'), /\(1, 2, 0\) is fixed to "bessel"/],
    [bytesOf('mixed'), pykan.plain.config, /\(0, 1, 4\) is fixed to no name in config/],
    [bytesOf('plain'), 'width: [3, 3]', /no tensor .*1/],
    [bytesOf('plain'), config, /only 3 outputs/],
    [edited((tensors) => delete tensors.node_bias_1), config, /no tensor named node_bias_1/],
    [
      edited((tensors) => tensors['act_fun.1.coef'].values.fill(Number.NaN)),
      config,
      /act_fun.1.coef holds NaN/,
    ],
    [edited((tensors) => tensors['act_fun.1.grid'].values.reverse()), config, /grid|knots/],
  ];
  for (const [bytes, text, message] of cases) {
    expectNoLeak(() => expect(() => loadPykan(bytes, { config: text })).toThrow(message) && undefined);
  }
});
