import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { compile, grad, init, key, permutation } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  deepSet,
  diagonalExponentialRescaling,
  exponential,
  flexibleSequential,
  moments,
  rescaleByInput,
  rescaleInputs,
  scalarExponentialRescaling,
} from '../src/economics/index.js';
import { linear, sequential } from '../src/index.js';
import peers from './fixtures/economics.json';
import { expectPeer } from './support/economics.js';

await init();

const flexible = (options) =>
  flexibleSequential({ key: key(0), inputs: 2, hidden: [3, 3], outputs: 2, ...options });
const set = (options) => deepSet({ key: key(0), encoder: [3, 2], ...options });

/** The layers of the fixture, by its names. */
const LAYERS = {
  exponential,
  moments: () => moments({ order: 3 }),
  rescaleInputs: () => rescaleInputs({ index: 1 }),
  rescaleByInput,
  'rescaleByInput with a bias': () => rescaleByInput({ index: 1, bias: true }),
  scalarExponentialRescaling,
  flexibleSequential: flexible,
  'a homothetic network': () =>
    flexible({
      inputs: 3,
      activation: 'tanh',
      outputActivation: 'softplus',
      hiddenBias: false,
      inputRescaling: rescaleInputs({ index: 1 }),
      outputRescaling: rescaleByInput({ index: 1, bias: true }),
    }),
  deepSet: () => set({ decoder: [3, 2] }),
  'deepSet of moments': () => set({ encoder: moments({ order: 3 }), decoder: [3, 1] }),
};

describe.each(Object.entries(LAYERS))('%s', (name, make) => {
  const { x, given, y } = peers.layers[name];
  const input = () => tf.tensor(given ?? x);
  const context = given && (() => ({ input: tf.tensor(x) }));
  const hasKinks = make === flexible;
  test.each(layerContract(make, { input, context, output: [3, y[0].length], hasKinks }))('%s', (_, check) =>
    check(),
  );

  test("gives econ-layers' values and gradients", () => {
    using layer = make();
    expectPeer(layer, () => layer.forward(input(), context?.()), peers.layers[name]);
  });
});

describe.each([
  [
    'diagonalExponentialRescaling',
    () => diagonalExponentialRescaling({ features: 2 }),
    { input: [2, 3, 2], output: [2, 3, 2], context: () => ({ input: draw(2, [2, 3, 2]) }) },
  ],
  [
    'a deepSet with both decoders',
    () => set({ features: 2, extras: 1, memberDecoder: [3, 2], decoder: [1] }),
    { input: [2, 2, 7], output: [2, 2, 7] },
  ],
])('%s', (_, make, shapes) => test.each(layerContract(make, shapes))('%s', (_, check) => check()));

describe('a rescaling', () => {
  const input = tf.tensor2d([2, 3, 5, 7], [2, 2]);
  const y = tf.tensor2d([10, 100], [2, 1]);

  test('by an input takes a column, not a row, and its bias starts at 1', () => {
    expect(rescaleByInput().forward(y, { input }).arraySync()).toEqual([[20], [500]]);
    using affine = rescaleByInput({ index: 1, bias: true });
    expect(affine.forward(y, { input }).arraySync()).toEqual([[31], [701]]);
    expect(affine.forward(tf.tensor([10]), { input: tf.tensor([2, 3]) }).arraySync()).toEqual([31]);
  });

  test.each([
    [0, [2, 2, 4]],
    [1, [0.5, 4, 2]],
    [2, [0.25, 0.5, 8]],
  ])('of the inputs by column %i keeps that column', (index, expected) => {
    expectClose(rescaleInputs({ index }).forward(tf.tensor([2, 4, 8])), expected);
  });

  test.each([
    ['a column', () => scalarExponentialRescaling({ index: 1 }), [0.1], [0.3, 0.3, 0.7, 0.7]],
    ['a diagonal', () => diagonalExponentialRescaling({ features: 2 }), [0.1, -1], [0.2, -3, 0.5, -7]],
  ])('by the exponential of %s starts as the identity', (_, make, weight, exponents) => {
    using layer = make();
    expectClose(layer.forward(input, { input }), input, 0);
    layer.parameters.weight.assign(tf.tensor(weight));
    expectClose(layer.forward(tf.ones([2, 2]), { input }), exponents.map(Math.exp));
  });

  test('of the output sees the input as it was, where econ-layers passes the rescaled one', () => {
    const peer = peers.layers['a network rescaled by a ratio'];
    const x = tf.tensor(peer.x);
    const options = {
      hidden: [3],
      outputs: 1,
      activation: 'tanh',
      outputActivation: tf.exp,
      outputBias: false,
    };
    using inner = flexible({ ...options, outputRescaling: rescaleByInput() });
    expectPeer(inner, () => sequential([rescaleInputs({ index: 1 }), inner]).forward(x), peer);
    using whole = flexible({
      ...options,
      inputRescaling: rescaleInputs({ index: 1 }),
      outputRescaling: rescaleByInput(),
    });
    for (const [path, value] of Object.entries(inner.parameters)) whole.parameters[path].assign(value);
    expectClose(whole.forward(x), tf.mul(peer.y, tf.slice(x, [0, 1])));
  });
});

test('moments have exact derivatives at 0, and may widen the input of a network', () => {
  const powers = (x) => moments({ order: 3 }).forward(x);
  expectClose(grad(grad(powers))(tf.tensor([0, -2])), [2, -10]);
  using network = flexible({ inputRescaling: moments({ order: 3 }) });
  expect(network.parameters['layers.0.weight'].shape).toEqual([6, 3]);
});

describe('a deepSet', () => {
  test.each([1, 2, 3, 4, 5, 6])('respects permutations, for seed %i', (seed) => {
    const [members, features, extras] = [seed + 2, 1 + (seed % 3), seed % 2];
    using network = set({ key: key(seed), features, extras, memberDecoder: [4, 2], decoder: [4, 3] });
    const order = permutation(key(seed), members);
    /** Reorders the members that the first columns hold. */
    const permute = (rows, width) => {
      const own = tf.reshape(tf.slice(rows, [0, 0], [5, members * width]), [5, members, width]);
      return tf.concat(
        [tf.reshape(tf.gather(own, order, 1), [5, -1]), tf.slice(rows, [0, members * width])],
        1,
      );
    };
    const x = draw(seed, [5, members * features + extras]);
    const y = network.forward(x);
    expectClose(network.forward(permute(x, features)), permute(y, 2));
    expect(permute(y, 2).arraySync()).not.toEqual(y.arraySync());
  });

  test('of moments gives the raw moments of a set of any size, and then its extras', () => {
    using network = deepSet({ extras: 1, encoder: moments({ order: 2 }), decoder: sequential([]) });
    expectClose(network.forward(tf.tensor([1, 2, 6, 9])), [3, 41 / 3, 9]);
    expectClose(network.forward(tf.tensor([[-2, 9]])), [-2, 4, 9]);
  });

  test('trains without leaving the engine', () => {
    using network = set({ extras: 1, memberDecoder: [3, 1], decoder: [3, 1] });
    const step = compile((x) => grad(() => tf.square(network.forward(x)))(network.parameters));
    expect(step.inspect(draw(0, [4, 5])).hostCalls).toEqual([]);
  });
});

describe('bad input', () => {
  const x = tf.ones([2, 3]);
  const tryOn = (make, use) => () => {
    using layer = make();
    return use(layer);
  };
  test.each([
    [() => moments({ order: 0 }), /order must be a whole number/],
    [() => moments({ order: 1e9 }), /at most 128/],
    [() => exponential({ base: 2 }), /no option "base"/],
    [() => rescaleInputs({ index: -1 }), /index must be a whole number/],
    [() => rescaleInputs({ index: 3 }).forward(x), /index 3 needs an input of 4 or more columns.*\[2, 3\]/],
    [() => rescaleByInput().forward(x), /the input in forward\(output, \{ input \}\)/],
    [() => rescaleByInput().forward(tf.ones([2]), { input: x }), /same rows.*\[2, 3\].*\[2\]/],
    [
      tryOn(scalarExponentialRescaling, (layer) => layer.forward(tf.ones([2, 1]), { input: x })),
      /Choose a column with `index`/,
    ],
    [
      tryOn(
        () => diagonalExponentialRescaling({ features: 2 }),
        (layer) => layer.forward(x, { input: x }),
      ),
      /must both be \[\.\.\., 2\]/,
    ],
    [() => flexible({ inputRescaling: rescaleInputs({ index: 2 }) }), /inputRescaling.*index 2.*\[2, 2\]/],
    [() => flexible({ outputRescaling: rescaleByInput({ index: 2 }) }), /outputRescaling.*index 2/],
    [() => flexible({ outputRescaling: moments({ order: 2 }) }), /keep the shape \[n, 2\].*\[n, 4\]/],
    [() => flexible({ outputRescaling: rescaleByInput }), /outputRescaling must be a module/],
    [() => flexible({ outputActivation: 'exp' }), /outputActivation must be one of/],
    [() => set({ decoder: [] }), /decoder must end with the width of its output/],
    [() => set({ memberDecoder: [0] }), /memberDecoder\[0\]/],
    [() => deepSet({}), /key/],
    [() => set({ encoder: exponential(), decoder: exponential() }), /every part is a module/],
    [
      tryOn(
        () => linear({ key: key(0), inputs: 5, outputs: 1 }),
        (decoder) => set({ decoder }),
      ),
      /decoder must map \[2, 2\]/,
    ],
    [
      tryOn(
        () => set({ features: 2 }),
        (layer) => layer.forward(x),
      ),
      /members × 2 \+ 0.*\[2, 3\]/,
    ],
    [
      tryOn(
        () => set({ members: 4 }),
        (layer) => layer.forward(x),
      ),
      /4 × 1 \+ 0.*\[2, 3\]/,
    ],
  ])('is refused, and leaks nothing: %#', (call, message) => {
    expect(call).toThrow(ThalwegError);
    expectNoLeak(() => tf.tidy(() => void expect(call).toThrow(message)));
  });
});
