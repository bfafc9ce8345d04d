import './support/gradient-setup.js';
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { grad, hessian, hessianVectorProduct, jacobian, valueAndGrad } from '../src/derivatives.js';
import { expectClose, expectNoLeak, expectRefusal, weights } from './support/gradient-check.js';

/** (1 − x)² + 100 (y − x²)² for each row. */
function rosenbrock(points) {
  const [x, y] = tf.unstack(points, 1);
  return tf.add(tf.square(tf.sub(1, x)), tf.mul(100, tf.square(tf.sub(y, tf.square(x)))));
}

const somePoints = () =>
  tf.tensor([
    [1, 1],
    [-1, 2],
  ]);

describe('valueAndGrad and grad', () => {
  it('give the value and gradient of each row', () => {
    const points = somePoints();
    const result = expectNoLeak(() => valueAndGrad(rosenbrock)(points));
    expectClose(result.value, [0, 104]);
    expectClose(result.grad, [
      [0, 0],
      [396, 200],
    ]);
    expectClose(
      expectNoLeak(() => grad(rosenbrock)(points)),
      result.grad,
    );
  });

  it('follow a tree, with zeros for unused leaves, and pass further arguments on', () => {
    const tree = { scale: tf.scalar(3), list: [tf.tensor([1, 2]), tf.ones([3])] };
    const f = ({ scale, list }, power) => tf.mul(scale, tf.pow(list[0], power));
    const { scale, list } = expectNoLeak(() => grad(f)(tree, 2));
    expectClose(scale, 5);
    expectClose(list[0], [6, 12]);
    expectClose(list[1], [0, 0, 0]);
  });

  it.each([valueAndGrad, grad])('keep an auxiliary result that shares the value', (transform) => {
    const x = tf.scalar(3);
    const f = (y) => {
      const value = tf.square(y);
      return { value, aux: { value, label: 'square' } };
    };
    const result = expectNoLeak(() => transform(f, { aux: true })(x));
    expectClose(result.grad, 6);
    expectClose(result.aux.value, 9);
    expect(result.aux.label).toBe('square');
  });

  it('tell the argument from the same tensor in a closure or another leaf', () => {
    const x = tf.scalar(3);
    expectClose(grad((y) => tf.mul(y, x))(x), 3);
    expectClose(tf.stack(grad(([a, b]) => tf.sub(a, b))([x, x])), [1, -1]);
    expectClose(grad((a) => tf.mul(a, grad((b) => tf.add(a, b))(a)))(x), 1);
  });

  it('reach a variable through a closure', () => {
    const weight = tf.variable(tf.scalar(3));
    expectClose(grad(() => tf.square(weight))({ weight }).weight, 6);
  });

  it('give results that can be freed without freeing the argument or each other', () => {
    const x = tf.scalar(3);
    valueAndGrad((y) => y)(x).value.dispose();
    const [left, right] = grad(([a, b]) => tf.add(a, b))([x, x]);
    left.dispose();
    expectClose(tf.mul(right, x), 3);
  });
});

describe('jacobian', () => {
  it('of polar coordinates', () => {
    const cartesian = (polar) => {
      const [r, angle] = tf.unstack(polar, 1);
      return tf.stack([tf.mul(r, tf.cos(angle)), tf.mul(r, tf.sin(angle)), r], 1);
    };
    const polar = tf.tensor([
      [2, 0],
      [3, Math.PI / 2],
    ]);
    expectClose(
      expectNoLeak(() => jacobian(cartesian)(polar)),
      [
        [
          [1, 0],
          [0, 2],
          [1, 0],
        ],
        [
          [0, -3],
          [1, 0],
          [1, 0],
        ],
      ],
    );
  });

  it('puts the output axes before the input axes', () => {
    const matrix = weights([6, 4], 0);
    const f = (x) => tf.reshape(tf.matMul(tf.reshape(x, [-1, 4]), matrix, false, true), [-1, 3, 2]);
    expectClose(jacobian(f)(tf.ones([1, 4, 1])), tf.reshape(matrix, [1, 3, 2, 4, 1]));
  });

  it('of an empty batch', () => {
    expect(jacobian(tf.exp)(tf.zeros([0, 2])).shape).toEqual([0, 2, 2]);
  });
});

describe('hessian and hessianVectorProduct', () => {
  it('of the Rosenbrock function', () => {
    const [points, directions] = [
      somePoints(),
      tf.tensor([
        [1, 0],
        [1, -1],
      ]),
    ];
    expectClose(
      expectNoLeak(() => hessian(rosenbrock)(points)),
      [
        [
          [802, -400],
          [-400, 200],
        ],
        [
          [402, 400],
          [400, 200],
        ],
      ],
    );
    expectClose(
      expectNoLeak(() => hessianVectorProduct(rosenbrock)(points, directions)),
      [
        [802, -400],
        [2, 200],
      ],
    );
  });

  it('are zero for a linear function', () => {
    const linear = (x) => tf.sum(x, 1);
    expectClose(hessian(linear)(somePoints()), tf.zeros([2, 2, 2]));
    expectClose(hessianVectorProduct(linear)(somePoints(), somePoints()), tf.zeros([2, 2]));
  });

  it('follow a tree', () => {
    const product = hessianVectorProduct(({ a, b }) => tf.mul(tf.square(a), b));
    const { a, b } = product({ a: tf.scalar(2), b: tf.scalar(3) }, { b: tf.scalar(10), a: tf.scalar(1) });
    expectClose(tf.stack([a, b]), [46, 4]);
  });

  it('can be differentiated', () => {
    const quartic = (x) => tf.sum(tf.pow(x, 4), 1);
    expectClose(grad(hessian(quartic))(somePoints()), [
      [24, 24],
      [-24, 48],
    ]);
    expectClose(grad((x) => hessianVectorProduct(quartic)(x, x))(somePoints()), [
      [36, 36],
      [36, 144],
    ]);
  });
});

it.each([
  [/grad: f must be a function/, () => grad(3)],
  [/valueAndGrad: there is no option "hasAux"/, () => valueAndGrad(tf.exp, { hasAux: true })],
  [/grad: aux must be true or false/, () => grad(tf.exp, { aux: 'yes' })],
  [/grad: expected a float32 tensor.*got 3/, () => grad(tf.exp)(3)],
  [/grad: expected a float32 tensor.*got int32/, (x) => tf.tidy(() => grad(tf.exp)(tf.cast(x, 'int32')))],
  [/grad: f must return a float32 tensor, got int32/, (x) => grad(tf.argMax)(x)],
  [/grad: f must return \{ value, aux \}/, (x) => grad(tf.exp, { aux: true })(x)],
  [/jacobian: expected a batch/, () => jacobian(tf.exp)([1, 2])],
  [/jacobian: f must keep the batch axis, of length 2/, (x) => jacobian(tf.sum)(x)],
  [/hessian: expected one energy for each row, of shape \[2\]/, (x) => hessian(tf.exp)(x)],
  [/hessianVectorProduct: v must be laid out like x/, (x) => hessianVectorProduct(tf.exp)(x, [x])],
])('refuses with %s', (message, call) => {
  const points = somePoints();
  expectRefusal(() => call(points), message);
});
