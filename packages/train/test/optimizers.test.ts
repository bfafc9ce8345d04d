import * as tf from '@tensorflow/tfjs-core';
import { expectClose, optimizerContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { compile, flatten, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  accumulate,
  adagrad,
  adam,
  adamW,
  chain,
  clipByNorm,
  clipByValue,
  createTrainer,
  freeze,
  lamb,
  nAdam,
  rAdam,
  rmsProp,
  sgd,
} from '../src/index.js';
import optax from './fixtures/optax.json';
import pytorch from './fixtures/pytorch.json';

await init();

const fading = (from, rate) => (step) => from * rate ** step;

describe.each([
  ['sgd', sgd({ learningRate: 0.1 })],
  ['sgd with Nesterov momentum', sgd({ learningRate: 0.05, momentum: 0.9, nesterov: true })],
  ['adam', adam({ learningRate: 0.05 })],
  ['adam on a schedule', adam({ learningRate: fading(0.1, 0.99) })],
  ['adamW', adamW({ learningRate: 0.05 })],
  ['rmsProp', rmsProp({ learningRate: fading(0.03, 0.99), momentum: 0.5, centered: true })],
  ['adagrad', adagrad({ learningRate: 0.5 })],
  ['lamb', lamb({ learningRate: 0.05, weightDecay: 0.01 })],
  ['rAdam', rAdam({ learningRate: 0.1 })],
  ['nAdam', nAdam({ learningRate: 0.05 })],
  ['clipByNorm', chain(clipByNorm(1), sgd({ learningRate: 0.1 }))],
  ['clipByValue', chain(clipByValue(0.5), sgd({ learningRate: 0.1 }))],
  ['accumulate', accumulate(adam({ learningRate: 0.1 }), { steps: 2 })],
  ['freeze', freeze(adam({ learningRate: 0.05 }), () => false)],
])('%s', (_, optimizer) => {
  test.each(optimizerContract(optimizer))('%s', (_, check) => check());
});

/** Holds the compiled steps on Σ x⁴/4 + sin 3x, over two parameters, to a peer's points. */
function expectPath(optimizer, start, points, weightAt = () => 1) {
  const parameters = {
    a: tf.variable(tf.tensor(start.slice(0, 3))),
    b: tf.variable(tf.tensor(start.slice(3))),
  };
  const objective = (_, weight) => {
    const x = tf.concat([parameters.a, parameters.b]);
    return tf.mul(weight, tf.sum(tf.add(tf.div(tf.square(tf.square(x)), 4), tf.sin(tf.mul(3, x)))));
  };
  using trainer = createTrainer({ parameters, objective, optimizer, key: key(0) });
  for (const [step, point] of points.entries()) {
    trainer.step(tf.scalar(weightAt(step)));
    expectClose(parameters, point);
  }
}

const every = { learningRate: 0.1, beta1: 0.8, beta2: 0.95, epsilon: 0.01, weightDecay: 0.3 };

test.each([
  ['sgd', sgd()],
  ['sgd with momentum', sgd({ learningRate: 0.01, momentum: 0.9 })],
  [
    'sgd with every option',
    sgd({ learningRate: fading(0.01, 0.9), momentum: 0.9, nesterov: true, weightDecay: 0.3 }),
  ],
  ['adam', adam()],
  ['adam with every option', adam(every)],
  ['adam with no memory', adam({ learningRate: 0.01, beta1: 0, beta2: 0 })],
  ['adam on a schedule', adam({ learningRate: fading(0.1, 0.9) })],
  ['adamW', adamW()],
  ['adamW with every option', adamW({ ...every, learningRate: fading(0.1, 0.9) })],
  ['rmsProp', rmsProp()],
  [
    'rmsProp with every option',
    rmsProp({
      learningRate: 0.005,
      decay: 0.9,
      epsilon: 0.01,
      momentum: 0.5,
      centered: true,
      weightDecay: 0.3,
    }),
  ],
  ['adagrad', adagrad()],
  [
    'adagrad with every option',
    adagrad({ learningRate: 0.2, initialSum: 0.5, epsilon: 0.01, weightDecay: 0.3 }),
  ],
  ['rAdam', rAdam()],
  ['rAdam with every option', rAdam({ ...every, learningRate: 0.02 })],
  ['rAdam with a long memory', rAdam({ learningRate: 0.02, beta2: 0.99999 })],
  ['nAdam', nAdam()],
  ['nAdam with every option', nAdam({ ...every, momentumDecay: 0.5 })],
  ['clipping by norm', chain(clipByNorm(3), sgd({ learningRate: 0.05 }))],
  ['clipping by value', chain(clipByValue(2), sgd({ learningRate: 0.05 }))],
  [
    'accumulation',
    accumulate(adam({ ...every, learningRate: fading(0.1, 0.9) }), { steps: 3 }),
    (step) => 1 + (step % 3),
  ],
])("%s follows PyTorch's path", (name, optimizer, weightAt = undefined) => {
  expectPath(optimizer, pytorch.start, pytorch.paths[name], weightAt);
});

test.each([
  ['lamb', lamb()],
  ['lamb with every option', lamb({ ...every, learningRate: 0.05 })],
  ['lamb from zero', lamb({ learningRate: 0.05 })],
])("%s follows Optax's path", (name, optimizer) => {
  expectPath(optimizer, optax.paths[name].start, optax.paths[name].points);
});

function firstUpdates(optimizer, gradients) {
  return compile((g) => optimizer.update(g, optimizer.init(g), g).updates)(gradients);
}

test('clipping by norm keeps the direction of a gradient whose square overflows', () => {
  const gradients = { a: tf.tensor([3e30]), b: tf.scalar(-4e30), empty: tf.zeros([0]) };
  expectClose(firstUpdates(clipByNorm(1), gradients), [0.6, -0.8]);
});

test.each([clipByNorm, clipByValue])('clipping does not hide a NaN (%#)', (clip) => {
  expect(firstUpdates(clip(1), { a: tf.tensor([Number.NaN, 1]) }).a.dataSync()[0]).toBeNaN();
});

test('centred RMSProp stays finite under a steady gradient', () => {
  const optimizer = rmsProp({ centered: true, decay: 0.5 });
  const gradients = { a: tf.linspace(0.1, 7, 50) };
  let result = { state: optimizer.init(gradients) };
  for (let step = 0; step < 40; step++) result = optimizer.update(gradients, result.state, gradients);
  expect(result.updates.a.dataSync().every(Number.isFinite)).toBe(true);
});

describe('freeze', () => {
  const parameters = { 'layers.1.bias': tf.scalar(100), 'layers.10.bias': tf.scalar(2) };

  test.each([[['layers.1']], [['layers.1.bias']], [(name) => name.includes('.1.')]])(
    'keeps a parameter from decay and out of the norm (%#)',
    (frozen) => {
      const optimizer = freeze(chain(clipByNorm(1), sgd({ learningRate: 1, weightDecay: 0.25 })), frozen);
      expectClose(firstUpdates(optimizer, parameters), [0, -1.5], 1e-7);
    },
  );

  test('keeps no state for it', () => {
    expect(flatten(freeze(adagrad(), ['layers.1']).init(parameters)).leaves).toHaveLength(
      flatten(adagrad().init(parameters)).leaves.length - 1,
    );
  });
});

test.each([
  [() => adam({ learningRate: -1 }), 'adam: learningRate must be a number that is 0 or more'],
  [() => adam({ beta2: 1 }), 'adam: beta2 must be 0 or more and below 1'],
  [() => adam({ lr: 1 }), 'adam: there is no option "lr"'],
  [() => adamW({ weightDecay: -1 }), 'adamW: weightDecay must be'],
  [() => lamb({ epsilon: 0 }), 'lamb: epsilon must be'],
  [() => rAdam({ momentumDecay: 1 }), 'rAdam: there is no option "momentumDecay"'],
  [() => nAdam({ momentumDecay: -1 }), 'nAdam: momentumDecay must be'],
  [() => sgd({ nesterov: true }), 'sgd: nesterov needs a momentum'],
  [() => rmsProp({ decay: '0.9' }), 'rmsProp: decay must be a finite number'],
  [() => adagrad({ initialSum: -1 }), 'adagrad: initialSum must be'],
  [() => clipByNorm(0), 'clipByNorm: max must be a positive number'],
  [() => clipByValue(), 'clipByValue: max must be a positive number'],
  [() => accumulate(adam()), 'accumulate: steps must be a whole number'],
  [() => freeze(adam(), 'bias'), 'freeze: expected an array of parameter names'],
  [
    () => freeze(adam(), ['bais']).init({ bias: tf.scalar(0) }),
    'no parameter is named "bais". Choose from bias',
  ],
  [() => freeze(adam(), ['bias']).init({ bias: tf.scalar(0) }), 'every parameter is frozen'],
  [() => chain(adam), 'chain: the update of optimiser 0 must be a function'],
])('refuses a bad setting (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});

test.each([
  ['adam', adam()],
  ['adamW', chain(clipByNorm(1), adamW())],
])("the engine finds its one-pass form of %s in a trainer's update", (name, optimizer) => {
  const step = compile((x, gradient, state, scale) => {
    const next = optimizer.update({ x: gradient }, state, { x });
    return [tf.add(x, tf.mul(scale, next.updates.x)), next.state];
  });
  const x = tf.ones([100]);
  const { instructions } = step.inspect(x, tf.ones([100]), optimizer.init({ x }), tf.scalar(1));
  expect(instructions.join(' ').split(' ')).toContain(name);
});
