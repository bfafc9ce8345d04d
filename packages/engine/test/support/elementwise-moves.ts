import * as tf from '@tensorflow/tfjs-core';
import type { Accuracy, Builder, DType, Move } from './builder.js';

const words = (text: string) => text.split(/\s+/);
const each = (names: string, accuracy: Accuracy) => words(names).map((name) => [name, accuracy] as const);

const FLOAT_UNARY = [
  ...each('neg abs sign floor ceil sqrt square reciprocal relu relu6 isNaN isInf isFinite', {}),
  ...each('rsqrt exp expm1 log log1p tanh sin cos tan asin acos atan sinh cosh asinh acosh atanh', {
    ulps: 3,
  }),
  // The cpu backend rounds −½ to +0.
  ...each('round', { absolute: 0 }),
  // Below the least normal float, 1 / (1 + e⁻ˣ) has overflowed.
  ...each('sigmoid', { ulps: 3, absolute: 2 ** -126 }),
  // The cpu backend subtracts 1 from eˣ, cuts softplus short, and has a rough erf.
  ...each('elu selu', { ulps: 3, absolute: 2 ** -51 }),
  ...each('softplus', { ulps: 16 }),
  ...each('erf', { ulps: 1, absolute: 2e-7 }),
];
const COMPARISONS = 'equal notEqual less lessEqual greater greaterEqual';
const BINARY: Record<DType, (readonly [string, Accuracy])[]> = {
  float32: [
    ...each(`add sub mul div add sub mul maximum minimum mod prelu ${COMPARISONS}`, {}),
    ...each('atan2 squaredDifference', { ulps: 3 }),
  ],
  int32: each(`add sub maximum minimum mod floorDiv ${COMPARISONS}`, {}),
  bool: each('logicalAnd logicalOr logicalXor equal notEqual', {}),
};

function binary(dtype: DType): Move {
  return (b) => {
    const x = b.pick(dtype);
    const [name, accuracy] = b.oneOf(BINARY[dtype]);
    b.step(`${dtype} ${name}`, b.shuffled([x, b.partner(x)]), tf[name], accuracy);
  };
}

/** Keeps more values alive at once than the interpreter has slots. */
function crowd(b: Builder): void {
  const x = b.tamed(b.pick('float32'));
  const terms = Array.from({ length: b.between(20, 90) }, (_, i) => {
    const other = b.chance(0.7) ? tf.scalar(i / 7) : b.constant(x.shape, 'float32');
    return b.step('crowd', [x, other], b.oneOf([tf.mul, tf.mul, tf.add]));
  });
  let total = x;
  for (const term of b.shuffled(terms)) {
    total = b.step('crowd', b.shuffled([total, term]), b.oneOf([tf.add, tf.sub]));
  }
}

export const ELEMENTWISE_MOVES: Record<string, Move> = {
  unary: (b) => {
    const [name, accuracy] = b.oneOf(FLOAT_UNARY);
    b.step(name, [b.pick('float32')], tf[name], accuracy);
  },
  withSetting: (b) => {
    const [name, apply] = b.oneOf([
      ['leakyRelu', (x) => tf.leakyRelu(x, 0.25)],
      ['step', (x) => tf.step(x, 0.125)],
      ['clipByValue', (x) => tf.clipByValue(x, -0.5, 1)],
    ] as const);
    b.step(name, [b.pick('float32')], apply);
  },
  negate: (b) => b.step('neg', [b.pick(b.oneOf(['float32', 'float32', 'int32'] as const))], tf.neg),
  floatBinary: binary('float32'),
  intBinary: binary('int32'),
  boolBinary: binary('bool'),
  // The cpu backend multiplies in float64, which loses the low bits of a product above 2⁵³.
  intProduct: (b) => {
    const x = b.pick('int32');
    b.step('int32 mul', [x, b.indices(x.shape, 1000)], tf.mul);
  },
  // The exponent is never a whole constant, which compiles to products.
  power: (b) => {
    const x = b.pick('float32');
    const exponent = b.step('fraction', [b.tamed(b.partner(x))], (y) => tf.add(tf.floor(y), 0.5));
    b.step('pow', [x, exponent], tf.pow, { ulps: 1 });
  },
  not: (b) => b.step('logicalNot', [b.pick('bool')], tf.logicalNot),
  cast: (b) => {
    const dtype = b.oneOf(['float32', 'int32', 'bool'] as const);
    b.step(`cast to ${dtype}`, [b.pick()], (x) => tf.cast(x, dtype));
  },
  where: (b) => {
    const x = b.filled();
    b.step('where', [b.partner(x, 'bool'), x, b.shaped(x.shape, x.dtype as DType)], tf.where);
  },
  addN: (b) => {
    const x = b.pick('float32');
    const others = Array.from({ length: b.between(0, 3) }, () => b.shaped(x.shape, 'float32'));
    b.step('addN', [x, ...others], (...terms) => tf.addN(terms), { absolute: 0 });
  },
  like: (b) => b.step('like', [b.pick()], b.oneOf([tf.zerosLike, tf.onesLike, tf.clone])),
  fill: (b) => {
    const { shape, dtype } = b.pick();
    const value = b.between(0, 1);
    b.step('fill', [], () => tf.fill(shape, value, dtype));
  },
  crowd: (b) => b.chance(0.3) && crowd(b),
};
