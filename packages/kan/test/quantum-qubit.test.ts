import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { grad, init } from '@thalweg/tensor';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { qubit } from '../src/quantum/index.js';
import { state as qkan } from './fixtures/qkan.json';

await init();

const { apply, dagger, h, measure, pair, rx, ry, rz, s, x, zero } = qubit;

test("gives qkan's readouts along each axis", () => {
  const [a, b, c] = qkan.angles.map((angles) => tf.tensor(angles));
  const state = apply(zero, h, rx(a), s, dagger(ry(b)), rz(c));
  for (const [measurement, axes] of Object.entries(qkan.readouts)) {
    for (const [axis, values] of Object.entries(axes))
      expectClose(measure(state, { axis, measurement }), values);
  }
});

test("gives qkan's continuation of RX(acos u)", () => {
  const entries = qubit.acrx(tf.tensor(qkan.u)).flat();
  expectClose(
    entries.map(({ re, im }) => [re, im].map((part) => tf.broadcastTo(part, [4]))),
    qkan.acrx,
  );
});

test('the daggers, in reverse order, undo any gates', () => {
  const rotations = fc.tuple(fc.constantFrom(rx, ry, rz), fc.double({ min: -9, max: 9, noNaN: true }));
  const gate = fc.oneof(
    fc.constantFrom(h, s, x, qubit.y, qubit.z, qubit.sdg, qubit.id),
    rotations.map(([rotate, angle]) => rotate(angle)),
  );
  const undone = fc.property(fc.array(gate), (gates) => {
    expectClose(apply(zero, ...gates, ...gates.map(dagger).reverse()), zero, 1e-12);
  });
  fc.assert(undone, { seed: 0 });
});

test('two qubits make a Bell state, and swap by three controlled flips', () => {
  const { cx, xc, cz, id, tensorProduct } = qubit;
  const bell = apply(pair(zero, zero), tensorProduct(h, id), cx);
  expectClose(
    bell.map(({ re }) => re),
    [Math.SQRT1_2, 0, 0, Math.SQRT1_2],
  );
  const [a, b] = [apply(zero, rx(0.4)), apply(zero, ry(1.3), s)];
  expectClose(apply(pair(a, b), cx, xc, cx), pair(b, a));
  expectClose(apply(pair(a, b), tensorProduct(id, h), cz, tensorProduct(id, h)), apply(pair(a, b), cx));
});

test('a readout can be differentiated', () => {
  const expectation = (angle) => measure(apply(zero, ry(angle)), { measurement: 'exact' });
  expectClose(grad(expectation)(tf.tensor([0.3, 2])), [-Math.sin(0.3), -Math.sin(2)]);
});

test('each result owns its tensors', () => {
  const angle = tf.tensor([0.3, 2]);
  const state = apply(zero, rx(angle));
  const gate = rz(angle);
  for (const call of [
    () => ry(angle),
    () => qubit.acrx(angle),
    () => dagger(gate),
    () => apply(state, x),
    () => measure(state),
    () => measure(zero),
  ]) {
    expectNoLeak(call);
  }
});

test('refuses what is no gate, state or angle', () => {
  expect(() => apply(zero, qubit.cx)).toThrow(
    'qubit.apply: the state must be 4 amplitudes { re, im }, got 2',
  );
  expect(() => apply(zero, rx)).toThrow('a gate must be a square matrix');
  expect(() => rx('1')).toThrow('qubit.rx: angle must be a finite number or a float32 tensor');
  expect(() => measure(zero, { axis: 'w' })).toThrow('axis must be one of x, y, z');
});
