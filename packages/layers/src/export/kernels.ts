// Each tfjs kernel that can be exported, in steps.
import * as tf from '@tensorflow/tfjs-core';
import { sizeOf } from '@thalweg/core/internal';
import { type Call, type Lowering, map, pad, scalar, type Value } from './call.js';
import { ELEMENTWISE, type ElementwiseName, type REDUCTIONS } from './steps.js';
import { WINDOW_KERNELS } from './window-kernels.js';

function axesOf({ shape }: Value, axis: number | number[] | undefined): number[] {
  return tf.util.parseAxisParam(axis as number, [...shape]);
}

function reduce({ args: [x], attrs, step }: Call, name: keyof typeof REDUCTIONS): Value {
  const axes = axesOf(x, attrs.axis ?? attrs.reductionIndices);
  if (axes.length === 0) return x;
  const kept = x.shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
  return step({ op: 'reshape' }, [step({ op: 'reduce', name, axes }, [x], kept)]);
}

/** Cuts the argument along an axis, into a piece of each length. */
function pieces(
  { args: [x], attrs, outputs, step }: Call,
  lengthOf: (shape: readonly number[], axis: number) => number,
): Value[] {
  const [axis] = axesOf(x, attrs.axis);
  let start = 0;
  return outputs.map(({ shape }) => {
    const begin = x.shape.map((_, i) => (i === axis ? start : 0));
    start += lengthOf(shape, axis);
    const piece = step({ op: 'slice', begin }, [x], x.shape.with(axis, lengthOf(shape, axis)));
    return step({ op: 'reshape' }, [piece], shape);
  });
}

const elementwise =
  (name: ElementwiseName): Lowering =>
  (call) =>
    map(call, name, ...call.args);
const reshape: Lowering = ({ args, step }) => step({ op: 'reshape' }, args);
const filled =
  (value: number): Lowering =>
  (call) =>
    call.step({ op: 'broadcast' }, [scalar(call, value, call.args[0].dtype)]);
const square = (call: Call, x: Value): Value => map(call, 'Mul', x, x);

/** The element-wise kernels whose names differ from ONNX's. */
const RENAMED: Partial<Record<ElementwiseName, string>> = {
  And: tf.LogicalAnd,
  Div: tf.RealDiv,
  GreaterOrEqual: tf.GreaterEqual,
  LessOrEqual: tf.LessEqual,
  Max: tf.Maximum,
  Min: tf.Minimum,
  Mul: tf.Multiply,
  Not: tf.LogicalNot,
  Or: tf.LogicalOr,
  Where: tf.Select,
};

export const KERNELS: Readonly<Record<string, Lowering>> = {
  ...Object.fromEntries(
    (Object.keys(ELEMENTWISE) as ElementwiseName[]).map((name) => [RENAMED[name] ?? name, elementwise(name)]),
  ),
  AddN: (call) => call.args.reduce((sum, term) => map(call, 'Add', sum, term)),
  ClipByValue: (call) =>
    map(call, 'Min', map(call, 'Max', call.args[0], call.attrs.clipValueMin), call.attrs.clipValueMax),
  Expm1: (call) => map(call, 'Sub', map(call, 'Exp', ...call.args), 1),
  LeakyRelu(call) {
    const below = map(call, 'Mul', map(call, 'Min', ...call.args, 0), call.attrs.alpha);
    return map(call, 'Add', map(call, 'Relu', ...call.args), below);
  },
  Log1p: (call) => map(call, 'Log', map(call, 'Add', ...call.args, 1)),
  NotEqual: (call) => map(call, 'Not', map(call, 'Equal', ...call.args)),
  Rsqrt: (call) => map(call, 'Reciprocal', map(call, 'Sqrt', ...call.args)),
  Square: (call) => square(call, call.args[0]),
  SquaredDifference: (call) => square(call, map(call, 'Sub', ...call.args)),
  Cast: ({ args, step }) => step({ op: 'cast' }, args),
  OnesLike: filled(1),
  ZerosLike: filled(0),

  Identity: ({ args: [x] }) => x,
  ExpandDims: reshape,
  Reshape: reshape,
  Transpose: ({ args, attrs, step }) => step({ op: 'transpose', perm: attrs.perm as number[] }, args),
  Slice({ args: [x], attrs, step }) {
    const [begin] = tf.slice_util.parseSliceParams(x as never, attrs.begin, attrs.size);
    return step({ op: 'slice', begin }, [x]);
  },
  PadV2: (call) => pad(call, call.args[0], call.attrs.paddings, call.attrs.constantValue),
  Reverse: ({ args: [x], attrs, step }) =>
    axesOf(x, attrs.dims).reduce((y, axis) => {
      const values = Int32Array.from({ length: x.shape[axis] }, (_, i) => x.shape[axis] - 1 - i);
      return step({ op: 'gather', axis }, [
        y,
        step({ op: 'constant', values }, [], [values.length], 'int32'),
      ]);
    }, x),
  SplitV: (call) => pieces(call, (shape, axis) => shape[axis]),
  Unpack: (call) => pieces(call, () => 1),
  Concat: ({ args, attrs, step }) => step({ op: 'concat', axis: axesOf(args[0], attrs.axis)[0] }, args),
  Pack({ args, attrs, outputs: [{ shape }], step }) {
    const axis = (attrs.axis + shape.length) % shape.length;
    const parts = args.map((part) => step({ op: 'reshape' }, [part], shape.with(axis, 1)));
    return step({ op: 'concat', axis }, parts);
  },
  Tile({ args: [x], attrs: { reps }, step }) {
    if (reps.every((times, axis) => times === 1 || x.shape[axis] === 1))
      return step({ op: 'broadcast' }, [x]);
    const spaced = step(
      { op: 'reshape' },
      [x],
      x.shape.flatMap((length) => [1, length]),
    );
    const repeated = x.shape.flatMap((length, axis) => [reps[axis], length]);
    return step({ op: 'reshape' }, [step({ op: 'broadcast' }, [spaced], repeated)]);
  },
  GatherV2: ({ args, attrs, step }) =>
    attrs.batchDims ? undefined : step({ op: 'gather', axis: axesOf(args[0], attrs.axis)[0] }, args),

  ...WINDOW_KERNELS,
  BatchMatMul: ({ args, attrs, step }) =>
    step({ op: 'matmul', transposed: [attrs.transposeA, attrs.transposeB] }, args),
  Max: (call) => reduce(call, 'Max'),
  Min: (call) => reduce(call, 'Min'),
  Prod: (call) => reduce(call, 'Prod'),
  Sum: (call) => reduce(call, 'Sum'),
  Mean: (call) =>
    map(call, 'Div', reduce(call, 'Sum'), sizeOf(call.args[0].shape) / sizeOf(call.outputs[0].shape)),
  Softmax(call) {
    const [x] = call.args;
    const axes = axesOf(x, call.attrs.dim);
    const along = (name: 'Max' | 'Sum', y: Value): Value =>
      call.step({ op: 'reduce', name, axes }, [y], x.shape.with(axes[0], 1));
    const weights = map(call, 'Exp', map(call, 'Sub', x, along('Max', x)));
    return map(call, 'Div', weights, along('Sum', weights));
  },
};
