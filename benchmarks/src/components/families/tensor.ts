import * as tf from '@tensorflow/tfjs-core';
import { doubleWell } from '@thalweg/energy';
import * as tensor from '@thalweg/tensor';
import * as float64 from '@thalweg/tensor/float64';
import * as fused from '@thalweg/tensor/internal';
import type { Scale } from '../component.js';
import { bits, draws, matrix, positiveMatrix, rows, times } from '../inputs.js';
import { type Applied, applied, bound, directFamily, tensorFamily, withGradient } from '../mechanisms.js';

const well = doubleWell();
const key = tensor.key(0);
const square = ({ dim }: Scale): tf.Tensor => tf.tensor(positiveMatrix(dim));
const sides = ({ batch, dim }: Scale): tf.Tensor => draws([dim, batch]);

const counted =
  (loop: typeof tensor.whileLoop, steps: number) =>
  (x: tf.Tensor): tf.Tensor =>
    loop(
      ([, done]) => tf.less(done, steps),
      ([y, done]) => [tf.sin(y), tf.add(done, 1)],
      [x, tf.scalar(0)],
    )[0];

const scanned =
  (loop: typeof tensor.checkpointedScan, length: number) =>
  (x: tf.Tensor): tf.Tensor =>
    loop((y) => ({ state: tf.sin(y) }), x, { length }).state;

/** Cubic splines of 8 intervals, which cover all the points. */
function knots({ dim }: Scale): tf.Tensor {
  return tf.tensor(times(dim, () => times(15, (at) => 1.5 * (at - 7))));
}

const splines =
  (evaluate: typeof fused.splineSum) =>
  (scale: Scale): Applied =>
    withGradient(
      ([x, coefficients]: tf.Tensor[], at: tf.Tensor) => evaluate(x, { degree: 3, knots: at, coefficients }),
      [rows(scale), draws([scale.dim, 11, scale.dim])],
      knots(scale),
    );

/** A binary tree of `batch` nodes, whose root is the last. */
function parents({ batch }: Scale): tf.Tensor {
  const parentOf = (node: number): number => (node === batch - 1 ? -1 : batch - ((batch - node) >> 1));
  return tf.tensor1d(times(batch, parentOf), 'int32');
}

export default [
  ...tensorFamily(
    { package: 'tensor', family: 'random draws', work: '`batch` × `dim` draws' },
    {
      normal: ({ batch, dim }) => applied(tensor.normal, key, [batch, dim]),
      uniform: ({ batch, dim }) => applied(tensor.uniform, key, [batch, dim]),
      bernoulli: ({ batch, dim }) => applied(tensor.bernoulli, key, 0.5, [batch, dim]),
      categorical: (scale) => applied(tensor.categorical, key, rows(scale)),
      split: ({ batch }) => applied(tensor.split, key, batch),
      foldIn: () => applied(tensor.foldIn, key, tf.scalar(1, 'int32')),
      permutation: ({ batch, dim }) => applied(tensor.permutation, key, batch * dim),
    },
  ),
  ...tensorFamily(
    {
      package: 'tensor',
      family: 'derivatives and loops',
      work: 'at `batch` points of `dim` dimensions; a loop takes `steps` steps',
      through: ['compile'],
    },
    {
      grad: (scale) => applied(tensor.grad(well), rows(scale)),
      valueAndGrad: (scale) => applied(tensor.valueAndGrad(well), rows(scale)),
      jacobian: (scale) =>
        applied(
          tensor.jacobian((x) => tf.softmax(x)),
          rows(scale),
        ),
      hessian: (scale) => applied(tensor.hessian(well), rows(scale)),
      hessianVectorProduct: (scale) =>
        applied(tensor.hessianVectorProduct(well), rows(scale), rows(scale, 2)),
      checkpointed: (scale) => withGradient(tensor.checkpointed(well), rows(scale)),
      scan: (scale) => applied(scanned(tensor.scan, scale.steps), rows(scale)),
      whileLoop: (scale) => applied(counted(tensor.whileLoop, scale.steps), rows(scale)),
      checkpointedScan: (scale) => withGradient(scanned(tensor.checkpointedScan, scale.steps), rows(scale)),
      checkpointedWhileLoop: (scale) =>
        withGradient(counted(tensor.checkpointedWhileLoop, scale.steps), rows(scale)),
      hostCall: (scale) =>
        applied((x) => tensor.hostCall('copy', [x], [x], (arrays) => [...arrays]), rows(scale)),
    },
  ),
  ...tensorFamily(
    {
      package: 'tensor',
      family: 'linear algebra',
      work: '`dim` unknowns, with `batch` right-hand sides or equations',
    },
    {
      cholesky: (scale) => applied(tensor.cholesky, square(scale)),
      solve: (scale) => applied(tensor.solve, square(scale), sides(scale)),
      solveTriangular: (scale) => applied(tensor.solveTriangular, square(scale), sides(scale)),
      leastSquares: (scale) => applied(tensor.leastSquares, rows(scale), draws([scale.batch, 1], 2)),
    },
  ),
  ...directFamily(
    {
      package: 'tensor',
      family: 'linear algebra on arrays',
      work: '`dim` unknowns, with `batch` right-hand sides or equations',
    },
    'plain',
    {
      'cholesky.float64': ({ dim }) => bound(float64.cholesky, positiveMatrix(dim)),
      'solve.float64': ({ batch, dim }) => bound(float64.solve, positiveMatrix(dim), matrix(dim, batch)),
      'solveTriangular.float64': ({ batch, dim }) =>
        bound(float64.solveTriangular, positiveMatrix(dim), matrix(dim, batch)),
      'leastSquares.float64': ({ batch, dim }) =>
        bound(float64.leastSquares, matrix(batch, dim), matrix(batch, 1, 2)),
    },
  ),
  ...tensorFamily(
    {
      package: 'tensor',
      family: 'fused primitives',
      work: '`batch` rows or nodes of `dim` values, with the gradient where there is one',
    },
    {
      splineSum: splines(fused.splineSum),
      splineCurves: splines(fused.splineCurves),
      splineBasis: (scale) => withGradient(fused.splineBasis, rows(scale), knots(scale), 3),
      cardinalSpline: (scale) => withGradient(fused.cardinalSpline, rows(scale), 0, 3),
      binaryMatMul: ({ batch, dim }) =>
        applied(fused.binaryMatMul, bits([batch, 8 * dim]), draws([8 * dim, 256])),
      nearestIndices: ({ batch, dim }) =>
        applied(fused.nearestIndices, draws([batch, 4 * dim, 3]), draws([batch, 4 * dim, 3], 2)),
      solveTree: (scale) =>
        withGradient(
          ([gains, sources]: tf.Tensor[], tree: tf.Tensor) => fused.solveTree(tree, gains, sources),
          [tf.fill([scale.batch], 0.5), draws([scale.batch])],
          parents(scale),
        ),
      filterTree: (scale) =>
        withGradient(
          ([gain, sources]: tf.Tensor[], tree: tf.Tensor) =>
            fused.filterTree(tree, { now: gain, before: gain, feedback: gain, initial: gain }, sources).sums,
          [tf.fill([scale.batch], 0.3), rows(scale)],
          parents(scale),
        ),
    },
  ),
];
