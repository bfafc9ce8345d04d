import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { encodeSafetensors } from '@thalweg/data';
import { grad, init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadEfficientKan } from '../src/spline/efficient-kan.js';
import { magnitudePenalty } from '../src/spline/index.js';
import peer from './fixtures/efficient-kan.json';

const OUR_NAMES = { spline_weight: 'coefficients', base_weight: 'baseWeight', spline_scaler: 'splineScale' };
const tensor = ({ shape, values }) => tf.tensor(values, shape);

function file(state) {
  const present = Object.entries(state).filter(([, stored]) => stored);
  const tensors = present.map(([name, { shape, values }]) => [
    name,
    { shape, values: Float32Array.from(values) },
  ]);
  return encodeSafetensors({ tensors: Object.fromEntries(tensors), metadata: {} });
}

describe.each(['cpu', undefined])('on backend %s', (backend) => {
  beforeAll(() => init({ backend }));

  test.each(peer.cases)("gives efficient-kan's values and two orders of gradients for $name", (given) => {
    using network = loadEfficientKan(file(given.state), given.options);
    const x = tensor(given.x);
    const variableOf = (name) => {
      const [part, l = 0] = name.split('.').reverse();
      return network.layers[l].parameters[OUR_NAMES[part]];
    };
    const point = Object.keys(given.first).map((name) => (name === 'x' ? x : variableOf(name)));
    // The peer has the outputs first.
    const asPeer = (slopes) =>
      slopes.map((g, i) => (i === 0 ? g : tf.transpose(g, g.rank === 3 ? [2, 0, 1] : [1, 0])));
    const valuesOf = (named) => Object.values(named).map(({ values }) => values);
    const first = grad(([input]) => tf.sin(network.forward(input)));

    expect(network.forward(x).shape).toEqual(given.y.shape);
    expectClose(network.forward(x), given.y.values);
    expectClose(asPeer(first(point)), valuesOf(given.first), 2e-5);
    expectClose(asPeer(grad((at) => tf.square(first(at)[0]))(point)), valuesOf(given.second), 1e-4);
    const penalties = network.layers.map((layer) => magnitudePenalty(layer, { l1: 0.7, entropy: 1.3 }));
    expectClose(tf.addN(penalties), given.penalty);
  });
});

test("updateGrid finds efficient-kan's knots and curves", () => {
  const { state, x, grid, y } = peer.gridUpdate;
  using network = loadEfficientKan(file(state), { gridUniformity: 0.3 });
  network.layers[0].updateGrid(tensor(x));
  expectClose(network.layers[0].parameters.grid, grid.values);
  expectClose(network.forward(tensor(x)), y.values);
});

describe('loadEfficientKan refuses, and leaks nothing', () => {
  const { state } = peer.cases[0];
  const grid = state['layers.1.grid'];
  test.each([
    [{ 'layers.1.base_weight': undefined }, /no tensor named layers.1.base_weight/],
    [{ 'layers.3.grid': grid }, /names such as layers.0.spline_weight, got "layers.3.grid"/],
    [{ 'layers.1.spline_weight': state['layers.0.spline_weight'] }, /shape \[any, 2, any\], got \[2, 3, 8\]/],
    [{ 'layers.1.grid': { shape: [2, 2], values: [0, 1, 0, 1] } }, /9 to 16 knots for 8 coefficients, got 2/],
    [{ 'layers.1.grid': { ...grid, values: grid.values.with(14, -9) } }, /ascending, but input 1 has -9/],
    [{ 'layers.1.grid': { ...grid, values: grid.values.with(0, Number.NaN) } }, /layers.1.grid holds NaN/],
  ])('damaged file %#', (change, message) => {
    expectNoLeak(() => void expect(() => loadEfficientKan(file({ ...state, ...change }))).toThrow(message));
  });
});
