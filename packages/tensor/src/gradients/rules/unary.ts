import * as tf from '@tensorflow/tfjs-core';
import { dropWhere, keepWhere, select } from './arrays.js';
import { FLAT, linear, type Rule, type Rules, rule } from './rule.js';

/** For y = f(x), element by element, `pullBack` gives dy · f′(x). */
function unary<Attrs>(pullBack: (dy: tf.Tensor, x: tf.Tensor, attrs: Attrs) => tf.Tensor): Rule {
  return rule<Attrs>(['x'], (dy, [x], attrs) => ({ x: () => pullBack(dy, x, attrs) }));
}

/** 1 − x², factored so that it stays accurate near ±1. */
function oneMinusSquare(x: tf.Tensor): tf.Tensor {
  return tf.mul(tf.sub(1, x), tf.add(1, x));
}

/** eˣ below zero and 1 above, without overflow. */
function eluSlope(x: tf.Tensor): tf.Tensor {
  return tf.exp(dropWhere(tf.greater(x, 0), x));
}

/** |x| with the slope −1 at 0, on the same side of the kink as `relu`. */
export const LEFT_SIDED_ABS: Rule = unary((dy, x) => tf.mul(dy, tf.step(x, -1)));

/** The slopes at kinks are PyTorch's: 0 for `abs`, `relu` and `relu6`, and 1 at the bounds of `clipByValue`. */
export const UNARY_RULES: Rules = {
  Neg: linear((dy: tf.Tensor) => tf.neg(dy)),
  Abs: unary((dy, x) => tf.mul(dy, tf.sign(x))),
  Square: unary((dy, x) => tf.mul(dy, tf.mul(x, 2))),
  Sqrt: unary((dy, x) => tf.div(tf.mul(dy, 0.5), tf.sqrt(x))),
  Rsqrt: unary((dy, x) => tf.mul(tf.mul(dy, -0.5), tf.div(tf.rsqrt(x), x))),
  Reciprocal: unary((dy, x) => tf.neg(tf.mul(dy, tf.square(tf.reciprocal(x))))),

  Exp: unary((dy, x) => tf.mul(dy, tf.exp(x))),
  Expm1: unary((dy, x) => tf.mul(dy, tf.exp(x))),
  Log: unary((dy, x) => tf.div(dy, x)),
  Log1p: unary((dy, x) => tf.div(dy, tf.add(x, 1))),
  Erf: unary((dy, x) => tf.mul(dy, tf.mul(tf.exp(tf.neg(tf.square(x))), 2 / Math.sqrt(Math.PI)))),

  Sin: unary((dy, x) => tf.mul(dy, tf.cos(x))),
  Cos: unary((dy, x) => tf.neg(tf.mul(dy, tf.sin(x)))),
  Tan: unary((dy, x) => tf.mul(dy, tf.add(1, tf.square(tf.tan(x))))),
  Asin: unary((dy, x) => tf.mul(dy, tf.rsqrt(oneMinusSquare(x)))),
  Acos: unary((dy, x) => tf.neg(tf.mul(dy, tf.rsqrt(oneMinusSquare(x))))),
  Atan: unary((dy, x) => tf.div(dy, tf.add(1, tf.square(x)))),

  Sinh: unary((dy, x) => tf.mul(dy, tf.cosh(x))),
  Cosh: unary((dy, x) => tf.mul(dy, tf.sinh(x))),
  Tanh: unary((dy, x) => tf.mul(dy, tf.sub(1, tf.square(tf.tanh(x))))),
  Asinh: unary((dy, x) => tf.mul(dy, tf.rsqrt(tf.add(1, tf.square(x))))),
  Acosh: unary((dy, x) => tf.mul(dy, tf.rsqrt(tf.neg(oneMinusSquare(x))))),
  Atanh: unary((dy, x) => tf.div(dy, oneMinusSquare(x))),

  Sigmoid: unary((dy, x) => {
    const s = tf.sigmoid(x);
    return tf.mul(dy, tf.mul(s, tf.sub(1, s)));
  }),
  Softplus: unary((dy, x) => tf.mul(dy, tf.sigmoid(x))),
  // By the result, which a plan keeps for the next layer anyway, so that it need not keep x.
  Relu: unary((dy, x) => keepWhere(tf.greater(tf.relu(x), 0), dy)),
  Relu6: unary((dy, x) => keepWhere(tf.logicalAnd(tf.greater(x, 0), tf.less(x, 6)), dy)),
  LeakyRelu: unary((dy, x, { alpha }: tf.LeakyReluAttrs) => tf.mul(dy, tf.step(x, alpha))),
  Elu: unary((dy, x) => tf.mul(dy, eluSlope(x))),
  Selu: unary((dy, x) => {
    const { SELU_SCALE, SELU_SCALEALPHA } = tf.backend_util;
    const slope = eluSlope(x);
    return tf.mul(dy, select(tf.greater(x, 0), tf.mul(slope, SELU_SCALE), tf.mul(slope, SELU_SCALEALPHA)));
  }),
  ClipByValue: unary((dy, x, { clipValueMin, clipValueMax }: tf.ClipByValueAttrs) =>
    keepWhere(tf.logicalAnd(tf.greaterEqual(x, clipValueMin), tf.lessEqual(x, clipValueMax)), dy),
  ),

  Floor: FLAT,
  Ceil: FLAT,
  Round: FLAT,
  Sign: FLAT,
  Step: FLAT,
  ZerosLike: FLAT,
  OnesLike: FLAT,
};
