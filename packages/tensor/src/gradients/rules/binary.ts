import * as tf from '@tensorflow/tfjs-core';
import { byParts, conjugate, dropWhere, keepWhere, select, sumTo } from './arrays.js';
import { FLAT, type Rule, type Rules, rule } from './rule.js';

/** dy times one partial derivative of y = f(a, b), in the broadcast shape. */
type PullBack = (dy: tf.Tensor, a: tf.Tensor, b: tf.Tensor) => tf.Tensor;

function binary(byA: PullBack, byB: PullBack, [nameA, nameB] = ['a', 'b']): Rule {
  return rule([nameA, nameB], (dy: tf.Tensor, [a, b]) => ({
    [nameA]: (shape) => sumTo(byA(dy, a, b), shape),
    [nameB]: (shape) => sumTo(byB(dy, a, b), shape),
  }));
}

/** The rule of a kernel that gives whichever of its inputs the other does not beat. A tie is shared equally. */
function choice(beats: (a: tf.Tensor, b: tf.Tensor) => tf.Tensor): Rule {
  const share: PullBack = (dy, own, other) =>
    select(tf.equal(own, other), tf.mul(dy, 0.5), dropWhere(beats(other, own), dy));
  return binary(share, (dy, a, b) => share(dy, b, a));
}

/**
 * ∂aᵇ/∂a = b aᵇ⁻¹. Differentiating a whole power often enough reaches 0 · a⁻¹, which is 0 at a = 0 as well,
 * so at that one point the base is moved to 1.
 */
function powerByBase(dy: tf.Tensor, a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const isSingular = tf.logicalAnd(tf.equal(a, 0), tf.equal(b, 0));
  const base = tf.add(a, tf.cast(isSingular, 'float32'));
  return tf.mul(dy, tf.mul(b, tf.pow(base, tf.sub(b, 1))));
}

/** ∂aᵇ/∂b = aᵇ log a, taken as 0 where a ≤ 0. */
function powerByExponent(dy: tf.Tensor, a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.mul(dy, tf.mul(tf.pow(a, b), tf.log(select(tf.greater(a, 0), a, tf.onesLike(a)))));
}

function squaredRadius(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.add(tf.square(a), tf.square(b));
}

export const BINARY_RULES: Rules = {
  Add: rule([], (dy: tf.Tensor) => ({ a: (shape) => sumTo(dy, shape), b: (shape) => sumTo(dy, shape) })),
  Sub: rule([], (dy: tf.Tensor) => ({
    a: (shape) => sumTo(dy, shape),
    b: (shape) => byParts(sumTo(dy, shape), tf.neg),
  })),
  AddN: rule('all', (dy: tf.Tensor, terms) => terms.map(() => () => dy)),
  Multiply: binary(
    (dy, _, b) => tf.mul(dy, conjugate(b)),
    (dy, a) => tf.mul(dy, conjugate(a)),
  ),
  RealDiv: binary(
    (dy, _, b) => tf.div(dy, b),
    (dy, a, b) => tf.neg(tf.mul(tf.div(dy, b), tf.div(a, b))),
  ),
  FloorDiv: FLAT,
  Mod: binary(
    (dy) => dy,
    (dy, a, b) => tf.neg(tf.mul(dy, tf.floor(tf.div(a, b)))),
  ),
  Pow: binary(powerByBase, powerByExponent),
  SquaredDifference: binary(
    (dy, a, b) => tf.mul(dy, tf.mul(tf.sub(a, b), 2)),
    (dy, a, b) => tf.mul(dy, tf.mul(tf.sub(a, b), -2)),
  ),
  Atan2: binary(
    (dy, a, b) => tf.mul(dy, tf.div(b, squaredRadius(a, b))),
    (dy, a, b) => tf.neg(tf.mul(dy, tf.div(a, squaredRadius(a, b)))),
  ),
  Maximum: choice(tf.greater),
  Minimum: choice(tf.less),
  Prelu: binary(
    (dy, x, alpha) => tf.where(tf.greater(x, 0), dy, tf.mul(dy, alpha)),
    (dy, x) => tf.mul(dy, dropWhere(tf.greater(x, 0), x)),
    ['x', 'alpha'],
  ),
  Select: rule(['condition'], (dy: tf.Tensor, [condition]) => ({
    t: () => keepWhere(condition, dy),
    e: () => dropWhere(condition, dy),
  })),
};
