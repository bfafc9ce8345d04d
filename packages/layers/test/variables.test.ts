import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak, layerContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { densityPlot, linePlot } from '@thalweg/plot';
import { compile, grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { deepSet } from '../src/economics/index.js';
import { defineModule, mlp, sequential } from '../src/index.js';
import { learnableVariable, variablePlot } from '../src/variables/index.js';
import peers from './fixtures/economics.json';
import { expectPeer } from './support/economics.js';

await init();

const variable = (options) => learnableVariable({ name: 'qa', states: ['e', 't'], ...options });
const learned = (options) => variable({ key: key(0), hidden: [3], ...options });
const wave = () => variable({ fixed: ({ e, t }) => tf.mul(tf.sin(tf.mul(2, e)), tf.exp(tf.mul(-0.5, t))) });
const onSet = () =>
  variable({
    states: ['a', 'b', 't'],
    network: deepSet({ key: key(0), extras: 1, encoder: [3, 2], memberDecoder: [3, 1], decoder: [3, 1] }),
    positive: true,
  });

/** A module that gives derivatives, so that the contract holds those too. */
function derivativesOf(qa) {
  return defineModule({ qa }, (x) => tf.concat(Object.values(qa.evaluate(x, ['t', 'qa_e', 'qa_et'])), -1));
}

describe.each([
  [
    'a variable on an MLP',
    () => learned({ domain: { t: [-3, 5] }, positive: true, transform: (y, { e }) => tf.mul(y, e) }),
    { input: [2, 2, 2], output: [2, 2, 1] },
  ],
  ['a variable on a DeepSet', onSet, { input: [2, 3], output: [2, 3] }],
  ['a fixed variable', wave, { input: [3, 2], output: [3, 1] }],
  ['the derivatives of a variable', () => derivativesOf(learned()), { input: [3, 2], output: [3, 3] }],
])('%s', (_, make, shapes) => test.each(layerContract(make, shapes))('%s', (_, check) => check()));

test.each([
  ['an MLP', () => learned({ hidden: [3, 3] })],
  ['a positive MLP', () => learned({ positive: true })],
  ['several outputs', () => learned({ outputs: 3 })],
  ['a DeepSet', onSet],
])("%s has deep-macrofin's values, gradients and derivatives", (name, make) => {
  const peer = peers.variables[name];
  const x = tf.tensor(peer.x);
  using qa = make();
  expectPeer(qa, () => qa.forward(x), peer);
  const { qa_Jac, qa_Hess, ...named } = peer.derivatives;
  expectClose(qa.evaluate(x, Object.keys(named)), named);
  if (!qa_Jac) return;
  const batched = [qa.jacobian(x), qa.hessian(x)];
  expect(batched.map(({ shape }) => shape)).toEqual([qa_Jac, qa_Hess].map((y) => tf.tensor(y).shape));
  expectClose(batched, [qa_Jac, qa_Hess]);
});

describe('derivatives by name', () => {
  const [e, t] = [0.3, 0.8];

  test.each([
    ['qa_eeeeee', 6, 0],
    ['qa_tetet', 2, 3],
    ['qa_ttte', 1, 3],
  ])('reach %s', (name, byE, byT) => {
    const exact = 2 ** byE * Math.sin(2 * e + (byE * Math.PI) / 2) * (-0.5) ** byT * Math.exp(-t / 2);
    expectClose(wave().evaluate(tf.tensor([e, t]), [name])[name], exact);
  });

  test('are 0 past the degree of a polynomial, and for a constant, which stays alive', () => {
    const x = tf.tensor([[2, 3]]);
    const cubic = variable({ fixed: ({ e, t }) => tf.mul(tf.square(e), t) });
    expectClose(Object.values(cubic.evaluate(x, ['qa_eet', 'qa_eee', 'qa_tt', 'qa_eett'])), [2, 0, 0, 0]);
    const kept = tf.tensor([[7]]);
    const constant = variable({ fixed: () => kept });
    expectNoLeak(() => constant.evaluate(x, ['qa', 'qa_e']));
    expectClose(Object.values(constant.evaluate(x, ['qa', 'qa_et'])), [7, 0]);
  });

  test('agree with the Jacobian and the Hessian, for several outputs and long names', () => {
    using qa = learned({ states: ['eta', 'e', 'x_1'], outputs: 2, domain: { eta: [0, 3] } });
    const x = draw(0, [2, 2, 3]);
    const at = qa.evaluate(x, ['qa_eta', 'qa_eeta', 'qa_x_1x_1']);
    const entry = (matrix, ...columns) =>
      columns.reduce((rest, i) => tf.gather(rest, i, rest.rank - 1), matrix);
    expect(qa.hessian(x).shape).toEqual([2, 2, 2, 3, 3]);
    expectClose(at.qa_eta, entry(qa.jacobian(x), 0));
    expectClose(at.qa_eeta, entry(qa.hessian(x), 0, 1));
    expectClose(at.qa_x_1x_1, entry(qa.hessian(x), 2, 2));
  });

  test('share one forward pass, and so one draw of any dropout', () => {
    const contexts = [];
    const network = defineModule({}, (x, context) => {
      contexts.push(context);
      return tf.sum(tf.sin(x), 1, true);
    });
    const qa = variable({ network });
    const context = { training: true, key: key(1) };
    contexts.length = 0;
    qa.evaluate(draw(0, [3, 2]), ['qa', 'qa_e', 'qa_ee', 'qa_et', 'qa_tt'], context);
    expect(contexts).toEqual([context]);
  });

  test('leak nothing, and train without leaving the engine', () => {
    using qa = learned({ domain: { e: [0, 2] }, positive: true });
    const x = draw(0, [4, 2]);
    expectNoLeak(() => [
      qa.evaluate(x, ['e', 'qa', 'qa_et', 'qa_te', 'qa_et']),
      qa.jacobian(x),
      qa.hessian(x),
    ]);
    const loss = (source) => tf.square(qa.evaluate(qa.drawPoints(source, 8), ['qa_et']).qa_et);
    const step = compile((source) => grad(() => loss(source))(qa.parameters));
    expect(step.inspect(key(0)).hostCalls).toEqual([]);
  });
});

describe('a domain', () => {
  const identity = () => variable({ network: sequential([]), domain: { t: [10, 50] } });

  test('is [−1, 1] to the network, while derivatives keep their units', () => {
    const at = identity().evaluate(tf.tensor([7, 40]), ['t', 'qa', 'qa_t']);
    expectClose(Object.values(at), [40, 7, 0.5, 0, 0.05]);
  });

  test('gives uniform points, and a region overrides it', () => {
    const extremes = (x) => [tf.min(x, 0), tf.max(x, 0), tf.mean(x, 0)];
    expectClose(extremes(identity().drawPoints(key(0), 4000)), [0, 10, 1, 50, 0.5, 30], 0.02);
    const edge = identity().drawPoints(key(0), 4000, { e: [-2, -1], t: 50 });
    expectClose(extremes(edge), [-2, 50, -1, 50, -1.5, 50], 0.02);
  });
});

test('the parameters of two variables do not collide', () => {
  using qa = learned();
  using xi = learned({ name: 'xi' });
  expect(Object.keys({ ...qa.parameters, ...xi.parameters })).toHaveLength(8);
});

describe('a plot', () => {
  const product = (options) => variable({ fixed: ({ e, t }) => tf.mul(tf.square(e), t), ...options });

  test('over one state variable is the line of the quantity', () => {
    const x = Array.from({ length: 201 }, (_, i) => i);
    const series = [{ label: '', x, y: x.map((e) => 6 * e) }];
    expect(
      variablePlot(product({ domain: { e: [0, 200] } }), { quantity: 'qa_e', region: { t: 3 } }),
    ).toEqual(linePlot({ title: 'qa_e at t = 3', xLabel: 'e', yLabel: 'qa_e', series }));
  });

  test('over two has the first across, and shows the chosen output', () => {
    const pair = product({ outputs: 2, fixed: ({ e, t }) => tf.concat([e, tf.mul(tf.square(e), t)], -1) });
    const centres = Array.from({ length: 64 }, (_, i) => i + 0.5);
    const values = centres.map((t) => centres.map((e) => (e * e * t) / 64));
    expect(variablePlot(pair, { output: 1, region: { e: [0, 64] } })).toEqual(
      densityPlot({ title: 'qa[1]', xLabel: 'e', yLabel: 't', xRange: [0, 64], yRange: [0, 1], values }),
    );
  });
});

describe('bad input', () => {
  const x = tf.ones([3, 2]);
  const fixed = ({ e }) => e;
  const withNetwork = (options) => () => {
    using network = mlp({ key: key(0), inputs: 2, hidden: [], outputs: 2 });
    variable({ network, ...options });
  };
  test.each([
    [() => wave().evaluate(x, ['qa_ez']), /unknown state variable at "z" in "qa_ez".*are e, t/],
    [() => wave().evaluate(x, ['q_e']), /expected qa, a state variable or a derivative/],
    [() => wave().evaluate(x, 'qa_e'), /names must be a list/],
    [() => wave().evaluate(tf.ones([3, 3]), ['qa']), /\[\.\.\., 2\].*e, t.*\[3, 3\]/],
    [() => wave().drawPoints(key(0), 3, { z: 1 }), /unknown state variable "z" in region/],
    [() => learned({ domain: { z: [0, 1] } }), /unknown state variable "z" in domain/],
    [() => learned({ domain: { e: [1, 1] } }), /domain.e must be \[low, high\].*\[1, 1\]/],
    [() => variable({ fixed: ({ z }) => z }).forward(x), /fixed reads the unknown state variable "z"/],
    [() => variable({ fixed: ({ e }) => tf.squeeze(e) }).forward(x), /must give float32 of shape \[3, 1\]/],
    [() => learned({ states: [] }), /one or more names/],
    [() => learned({ states: ['e', 'e'] }), /"e" twice/],
    [() => learned({ states: ['e', 'a b'] }), /states\[1\] must be a letter/],
    [() => learned({ states: ['e', 'qa'] }), /reads as qa/],
    [() => learned({ states: ['e', 't', 'et'] }), /ambiguous: qa_et .*\[et\] or by \[e, t\]/],
    [() => learned({ states: ['ab', 'c', 'a', 'bc'] }), /ambiguous: qa_abc/],
    [() => variable({}), /one of key .* got none/],
    [() => learned({ fixed }), /got key and fixed/],
    [() => variable({ fixed, hidden: [3] }), /hidden is for the MLP/],
    [() => learned({ layers: 3 }), /no option "layers"/],
    [withNetwork({ states: ['e'] }), /network must map \[2, 1\]/],
    [withNetwork({ outputs: 1 }), /outputs is 1, but network maps \[n, 2\] to \[n, 2\]/],
    [() => variablePlot(wave(), { quantity: 'qa_z' }), /unknown state variable at "z"/],
    [() => variablePlot(wave(), { region: { z: [0, 1] } }), /unknown state variable "z"/],
    [() => variablePlot(wave(), { output: 1 }), /output must be below 1/],
    [
      () => variablePlot(variable({ states: ['e', 't', 'z'], fixed })),
      /one or two state variables, got e, t, z/,
    ],
  ])('is refused, and leaks nothing: %#', (call, message) => {
    expect(call).toThrow(ThalwegError);
    expectNoLeak(() => tf.tidy(() => void expect(call).toThrow(message)));
  });
});
