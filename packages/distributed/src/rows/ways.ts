// For each kernel, the axes along which its work falls into independent parts.
import * as tf from '@tensorflow/tfjs-core';
import {
  BINARY_PRODUCT_KERNEL,
  type CallStatement,
  CUBIC_SPLINE_KERNEL,
  NEAREST_KERNEL,
  SPLINE_KERNELS,
} from '@thalweg/engine/internal';

/** One axis of a kernel's work. */
export interface Way {
  /** Its place in each input that has it. Each part of the work needs the whole of the others. */
  readonly inputs: Readonly<Record<string, number | undefined>>;
  /** Its place in the results, or how they follow from those of the parts. */
  readonly output: number | 'sum' | 'mean';
  /** The attributes that change, for a part of this length. */
  readonly attrs?: (length: number) => object;
}

type Rule<Attrs = never> = (call: CallStatement, attrs: Attrs) => Way[];

const shapeOf = ({ outputs }: CallStatement): readonly number[] => outputs[0].shape;
const first = ({ inputs }: CallStatement) => Object.values(inputs)[0];

function everyInput({ inputs }: CallStatement, axis: number): Way['inputs'] {
  return Object.fromEntries(Object.keys(inputs).map((name) => [name, axis]));
}

/** Negative axes count from the end. None means all. */
function axesIn(shape: readonly number[], axes: number | number[] | undefined): number[] {
  return tf.util.parseAxisParam(axes ?? [...shape.keys()], [...shape]);
}

/** Axes line up from the end, and one of length 1 is repeated. */
const elementwise: Rule<unknown> = (call) =>
  shapeOf(call).map((length, output, { length: rank }) => {
    const places = Object.entries(call.inputs).map(([name, { shape }]) => {
      const axis = output + shape.length - rank;
      return [name, shape[axis] === length ? axis : undefined];
    });
    return { inputs: Object.fromEntries(places), output };
  });

/** Inputs and results have the same axes, and the kernel works across only those that `crosses` lists. */
function across<Attrs>(crosses: (attrs: Attrs, call: CallStatement) => number | number[]): Rule<Attrs> {
  return (call, attrs) => {
    const crossed = axesIn(first(call).shape, crosses(attrs, call));
    return [...first(call).shape.keys()]
      .filter((axis) => !crossed.includes(axis))
      .map((axis) => ({ inputs: everyInput(call, axis), output: axis }));
  };
}

const resized = (_: unknown, call: CallStatement): number[] =>
  [...shapeOf(call).keys()].filter((axis) => shapeOf(call)[axis] !== first(call).shape[axis]);

/** The result has a new axis, at this place. */
function inserting(call: CallStatement, place: number): Way[] {
  const [added] = axesIn(shapeOf(call), place);
  return first(call).shape.map((_, axis) => ({
    inputs: everyInput(call, axis),
    output: axis + Number(axis >= added),
  }));
}

/** `total` is how the reduction of a whole axis follows from those of its parts, if they add up. */
function reduction(total?: 'sum' | 'mean'): Rule<Partial<tf.SumAttrs & tf.MaxAttrs>> {
  return (call, { axis: named, reductionIndices, keepDims }) => {
    const reduced = axesIn(first(call).shape, named ?? reductionIndices);
    return first(call).shape.flatMap((_, axis): Way[] => {
      const inputs = everyInput(call, axis);
      if (reduced.includes(axis)) return total ? [{ inputs, output: total }] : [];
      return [{ inputs, output: keepDims ? axis : axis - reduced.filter((other) => other < axis).length }];
    });
  };
}

const product: Rule<tf.BatchMatMulAttrs> = (call, { transposeA, transposeB }) => {
  const [a, b, rank] = [call.inputs.a, call.inputs.b, call.outputs[0]].map(({ shape }) => shape.length);
  const [rows, leftDepth] = transposeA ? [a - 1, a - 2] : [a - 2, a - 1];
  const [rightDepth, columns] = transposeB ? [b - 1, b - 2] : [b - 2, b - 1];
  return [
    ...elementwise(call, {}).slice(0, -2),
    { inputs: { a: rows }, output: rank - 2 },
    { inputs: { b: columns }, output: rank - 1 },
    { inputs: { a: leftDepth, b: rightDepth }, output: 'sum' },
  ];
};

/** The first axis of these inputs counts examples. */
function examples(output: Way['output'], ...names: string[]): Rule<{ inputShape?: number[] }> {
  const inputs = Object.fromEntries(names.map((name) => [name, 0]));
  return (_, { inputShape }) => [
    { inputs, output, attrs: inputShape && ((length) => ({ inputShape: inputShape.with(0, length) })) },
  ];
}

const spline = (output: Way['output']) => (): Way[] => [
  { inputs: { x: 0, factor: 0, cotangent: 1 }, output },
];

function each(names: string, rule: Rule): Record<string, Rule> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, rule]));
}

const RULES: Readonly<Record<string, Rule | undefined>> = {
  ...each(
    `Abs Acos Acosh Add AddN Asin Asinh Atan Atan2 Atanh Cast Ceil ClipByValue Cos Cosh Elu Equal Erf Exp Expm1
    Floor FloorDiv Greater GreaterEqual IsFinite IsInf IsNan LeakyRelu Less LessEqual Log Log1p LogicalAnd LogicalNot
    LogicalOr Maximum Minimum Mod Multiply Neg NotEqual Pow Prelu RealDiv Reciprocal Relu Relu6 Round Rsqrt Select
    Selu Sigmoid Sign Sin Sinh Softplus Sqrt Square SquaredDifference Step Sub Tan Tanh ${CUBIC_SPLINE_KERNEL}`,
    elementwise,
  ),
  ...each('All Any ArgMax ArgMin Max Min Prod Unpack', reduction()),
  Sum: reduction('sum'),
  Mean: reduction('mean'),

  ...each('MirrorPad PadV2 Tile', across(resized)),
  ...each(
    'Concat Cumprod Cumsum SplitV',
    across(({ axis }: tf.ConcatAttrs) => axis),
  ),
  Reverse: across(({ dims }: tf.ReverseAttrs) => dims),
  Softmax: across(({ dim }: tf.SoftmaxAttrs) => dim),
  TopK: across(() => -1),
  Slice: (call) =>
    across(resized)(call, {}).map((way) => ({
      ...way,
      attrs: (length) => ({ size: shapeOf(call).with(way.output as number, length) }),
    })),
  Transpose: (_, { perm }: tf.TransposeAttrs) => perm.map((x, output) => ({ inputs: { x }, output })),
  ExpandDims: (call, { dim }: tf.ExpandDimsAttrs) => inserting(call, dim),
  Pack: (call, { axis }: tf.PackAttrs) => inserting(call, axis),
  OneHot: (call) => inserting(call, -1),

  GatherV2: (call, { axis: named, batchDims = 0 }: tf.GatherV2Attrs) => {
    const [axis] = axesIn(call.inputs.x.shape, named);
    const added = call.inputs.indices.shape.length - batchDims;
    return shapeOf(call).map((_, output): Way => {
      if (output < batchDims) return { inputs: everyInput(call, output), output };
      if (output < axis) return { inputs: { x: output }, output };
      const isIndexed = output < axis + added;
      return {
        inputs: isIndexed ? { indices: output - axis + batchDims } : { x: output - added + 1 },
        output,
      };
    });
  },
  // A few rows that go into a large table are cheaper to send than the table.
  UnsortedSegmentSum: (call, { numSegments }: tf.UnsortedSegmentSumAttrs) => [
    ...shapeOf(call)
      .map((_, axis) => ({ inputs: { x: axis }, output: axis }))
      .slice(1),
    ...(numSegments <= call.inputs.x.shape[0] ? examples('sum', 'x', 'segmentIds')(call, {} as never) : []),
  ],

  BatchMatMul: product,
  [BINARY_PRODUCT_KERNEL]: product,
  Einsum: ({ inputs }, { equation }: tf.EinsumAttrs) => {
    const [left, right] = equation.replaceAll(' ', '').split('->');
    const operands = left.split(',');
    if (left.includes('.') || operands.some((labels) => new Set(labels).size < labels.length)) return [];
    return [...new Set(operands.join(''))].map((label) => ({
      inputs: Object.fromEntries(
        Object.keys(inputs).map((name, i) => [
          name,
          operands[i].includes(label) ? operands[i].indexOf(label) : undefined,
        ]),
      ),
      output: right.includes(label) ? right.indexOf(label) : 'sum',
    }));
  },

  ...each('AvgPool AvgPool3D Conv2D Conv3D DepthwiseConv2dNative MaxPool MaxPool3D', examples(0, 'x')),
  ...each('Conv2DBackpropInput Conv3DBackpropInputV2 DepthwiseConv2dNativeBackpropInput', examples(0, 'dy')),
  ...each(
    'Conv2DBackpropFilter Conv3DBackpropFilterV2 DepthwiseConv2dNativeBackpropFilter',
    examples('sum', 'x', 'dy'),
  ),
  ...each('AvgPoolGrad AvgPool3DGrad MaxPoolGrad MaxPool3DGrad', examples(0, 'dy', 'input', 'output')),
  ...each(
    'ResizeBilinear ResizeBilinearGrad ResizeNearestNeighbor ResizeNearestNeighborGrad',
    examples(0, 'images', 'dy'),
  ),

  [NEAREST_KERNEL]: examples(0, 'queries', 'points'),
  [SPLINE_KERNELS.forward]: spline(1),
  [SPLINE_KERNELS.byInput]: spline(0),
  [SPLINE_KERNELS.byCoefficient]: spline('sum'),
  [SPLINE_KERNELS.byScale]: spline('sum'),
};

/** A kernel that the table lacks has none, and every rank then runs all of it. */
export function waysOf(call: CallStatement): Way[] {
  const ways = RULES[call.name]?.(call, call.attrs as never) ?? [];
  return ways.filter(({ output }) => typeof output === 'number' || call.outputs[0].dtype === 'float32');
}
