// Functions of `[n, 4]` that between them call every kernel that can be exported.
import * as tf from '@tensorflow/tfjs-core';

type Forward = (x: tf.Tensor) => tf.Tensor;

const ops = tf as unknown as Record<string, (x: tf.Tensor, other?: tf.Tensor | number) => tf.Tensor>;

export const exportableRows = [
  [0.3, -0.7, 0.1, 0.1],
  [-0.9, 0.8, 0, 0.5],
  [0.9, 0.2, -0.5, -0.25],
  [0.6, -0.1, 0.4, 0.4],
];

const unary =
  'abs acos asin asinh atan atanh cos cosh elu erf exp expm1 floor leakyRelu log1p neg relu sigmoid sign sin sinh softplus square tan tanh softmax onesLike zerosLike';
const binary =
  'add sub mul maximum minimum squaredDifference equal notEqual greater greaterEqual less lessEqual';
const cube: Forward = (x) => tf.reshape(x, [-1, 2, 2]);

export const exportableFunctions: Readonly<Record<string, Forward>> = {
  unary: (x) =>
    tf.stack(
      unary.split(' ').map((name) => ops[name](x)),
      1,
    ),
  positive: (x) =>
    tf.addN(
      [
        tf.log,
        tf.sqrt,
        tf.rsqrt,
        tf.reciprocal,
        (y: tf.Tensor) => tf.pow(y, x),
        (y: tf.Tensor) => tf.div(x, y),
      ].map((f) => f(tf.add(x, 2))),
    ),
  binary: (x) =>
    tf.concat(
      binary.split(' ').map((name) => tf.cast(ops[name](x, tf.slice(x, [0, 3])), 'float32')),
      -1,
    ),
  choices(x) {
    const [a, b] = [tf.less(x, 0.35), tf.greater(x, -0.3)];
    return tf.where(
      tf.logicalOr(tf.logicalAnd(a, b), tf.logicalNot(tf.cast(x, 'bool'))),
      [1, 2, 3, 4],
      tf.clipByValue(x, -0.6, 0.7),
    );
  },
  reductions: (x) =>
    tf.concat(
      ['sum', 'mean', 'max', 'min', 'prod'].map((name) => ops[name](cube(x), 1)),
      1,
    ),
  energy: (x) => tf.logSumExp(x, -1),
  pieces: (x) =>
    tf.concat([...tf.split(x, [1, 3], 1).reverse(), ...tf.unstack(cube(x), 2), tf.ones([x.shape[0], 1])], 1),
  tiles: (x) => tf.tile(tf.transpose(cube(x), [0, 2, 1]), [1, 2, 3]),
  lookup: (x) =>
    tf.gather(
      tf.tensor([
        [1, 2],
        [3, 4],
        [5, 6],
      ]),
      tf.cast(tf.mul(tf.abs(x), 3), 'int32'),
    ),
  products: (x) =>
    tf.matMul(
      tf.matMul(cube(x), tf.sin(cube(x)), true),
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
      false,
      true,
    ),
  borders: (x) =>
    tf.pad(
      tf.reverse(cube(x), [1, 2]),
      [
        [0, 0],
        [1, 0],
        [0, 2],
      ],
      0.5,
    ),
  windows(x) {
    const kernel = tf.reshape<tf.Rank.R4>(tf.sin(tf.range(0, 12)), [3, 2, 1, 2]);
    const shape: [number, number, number, number] = [x.shape[0], 4, 4, 1];
    const pair = tf.conv2d(tf.reshape<tf.Rank.R4>(x, [-1, 2, 2, 1]), kernel, 1, 'same');
    const larger = tf.depthwiseConv2d(tf.conv2dTranspose(pair, kernel, shape, 2, 'same'), kernel, 1, 'same');
    return tf.add(tf.maxPool(larger, 3, 2, 'same'), tf.avgPool(larger, 3, 2, 'same'));
  },
  constant: (x) => tf.ones([x.shape[0], 2]),
};
