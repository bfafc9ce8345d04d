import * as tf from '@tensorflow/tfjs-core';
import { padAxis, repeatTo, reshapeTo, sizeOf, sliceAxis, wrapAxis } from './arrays.js';
import { linear, type Rule, type Rules, rule, ruleFromDefinition } from './rule.js';

/** `Max` names its axes differently from the others. */
type ReductionAttrs = Partial<tf.SumAttrs & tf.MaxAttrs>;

interface Reduction {
  readonly x: tf.Tensor;
  readonly shape: number[];
  readonly axes: number[];
}

/** `pullBack` is given dy with the reduced axes kept, at length 1. */
function reduction(saves: string[], pullBack: (dy: tf.Tensor, reduction: Reduction) => tf.Tensor): Rule {
  return rule<ReductionAttrs>(saves, (dy, [x], { axis, reductionIndices }) => ({
    x: (shape) => {
      const axes = tf.util.parseAxisParam(axis ?? reductionIndices ?? [...shape.keys()], shape);
      const kept = shape.map((length, index) => (axes.includes(index) ? 1 : length));
      return pullBack(reshapeTo(dy, kept), { x, shape, axes });
    },
  }));
}

/** Entries that tie for the extreme share its gradient equally. */
function extreme(reduce: typeof tf.max): Rule {
  return reduction(['x'], (dy, { x, axes }) => {
    const isExtreme = tf.cast(tf.equal(x, reduce(x, axes, true)), 'float32');
    return tf.mul(isExtreme, tf.div(dy, tf.sum(isExtreme, axes, true)));
  });
}

/** dy Πⱼ≠ᵢ xⱼ, as the product before i times the product after it, one axis at a time. Dividing would fail at zeros. */
function timesOtherFactors(dy: tf.Tensor, x: tf.Tensor, [axis, ...rest]: readonly number[]): tf.Tensor {
  if (axis === undefined) return dy;
  const others = tf.mul(tf.cumprod(x, axis, true, false), tf.cumprod(x, axis, true, true));
  return tf.mul(others, rest.length > 0 ? timesOtherFactors(dy, tf.prod(x, axis, true), rest) : dy);
}

/** The running product in ⌈log₂ n⌉ multiplications, each of which doubles the span that an entry covers. */
function runningProduct([x]: tf.Tensor[], attrs: tf.CumprodAttrs): tf.Tensor {
  const axis = wrapAxis(attrs.axis, x.rank);
  const length = x.shape[axis];
  const shift = (y: tf.Tensor, by: number): tf.Tensor =>
    attrs.reverse
      ? sliceAxis(padAxis(y, axis, [0, by], 1), axis, by, length)
      : sliceAxis(padAxis(y, axis, [by, 0], 1), axis, 0, length);
  let product = attrs.exclusive ? shift(x, 1) : x;
  for (let span = 1; span < length; span *= 2) product = tf.mul(product, shift(product, span));
  return product;
}

export const REDUCTION_RULES: Rules = {
  Sum: reduction([], (dy, { shape }) => repeatTo(dy, shape)),
  Mean: reduction([], (dy, { shape }) => repeatTo(tf.mul(dy, dy.size / sizeOf(shape)), shape)),
  Max: extreme(tf.max),
  Min: extreme(tf.min),
  Prod: reduction(['x'], (dy, { x, axes }) => timesOtherFactors(dy, x, axes)),
  Cumsum: linear<tf.CumsumAttrs>((dy, _, { axis, exclusive, reverse }) =>
    tf.cumsum(dy, wrapAxis(axis, dy.rank), exclusive, !reverse),
  ),
  Cumprod: ruleFromDefinition(['x'], runningProduct),
};
