import * as tf from '@tensorflow/tfjs-core';
import type { GradientCase } from './gradient-check.js';

type Domain = GradientCase['domain'];

// biome-ignore lint/suspicious/noExplicitAny: the shapes beside each function give its inputs their ranks
type Op = (...inputs: any[]) => tf.Tensor;

/** Shapes are written as `2x3 3`, with `()` for a scalar. */
function on(shapes: string, name: string, f: Op, domain?: Domain): GradientCase {
  const parse = (shape: string) => (shape === '()' ? [] : shape.split('x').map(Number));
  return { name: `${name} on ${shapes}`, f, shapes: shapes.split(' ').map(parse), domain };
}

function named(names: string, shapes: string, domain?: Domain): GradientCase[] {
  return names
    .split(' ')
    .map((name) => on(shapes, name, (tf as unknown as Record<string, Op>)[name], domain));
}

function ints(values: number[], shape = [values.length]): tf.Tensor {
  return tf.tensor(values, shape, 'int32');
}

function pairs(...values: number[]): [number, number][] {
  return Array.from({ length: values.length / 2 }, (_, index) => [values[2 * index], values[2 * index + 1]]);
}

const POSITIVE: Domain = [0.5, 2];
const SMALL: Domain = [-0.6, 0.6];
const FLAGS = [
  [false, false],
  [false, true],
  [true, false],
  [true, true],
];

const elementwise = [
  ...named('neg abs square exp expm1 erf sin cos atan sinh cosh tanh asinh clone', '2x3'),
  ...named('sigmoid logSigmoid softplus relu leakyRelu elu selu', '2x3', [-2, 2]),
  ...named('tan asin acos atanh log1p', '2x3', SMALL),
  ...named('sqrt rsqrt reciprocal log', '2x3', POSITIVE),
  on('2x3', 'acosh', tf.acosh, [1.3, 3]),
  on('2x3', 'relu6', tf.relu6, [-2.5, 9]),
  on('2x3', 'clipByValue', (x) => tf.clipByValue(x, -0.3, 0.6)),
  on('2x3', 'cast', (x) => tf.cast(x, 'float32')),
  on('2x3', 'silu', (x) => tf.mul(x, tf.sigmoid(x))),
  on('2x3', 'cube', (x) => tf.pow(x, 3)),
  on('2x3', 'logSigmoid of a temporary', (x) => tf.logSigmoid(tf.neg(x))),
  on('2x3', 'where(greater)', (x) => tf.where(tf.greater(x, 0), tf.exp(x), tf.square(x))),
  on('2x3 3', 'where', (a, b) => tf.where(tf.tensor([[true], [false]]), a, b)),
  ...(['floor', 'ceil', 'round', 'sign', 'step', 'zerosLike', 'onesLike'] as const).map((name) =>
    on('4', `x + ${name}(x)`, (x) => tf.add(x, tf[name](x))),
  ),
  ...['2x3 2x3', '2x1x3 2x1', '() 3'].flatMap((shapes) => [
    ...named('add sub mul squaredDifference maximum minimum', shapes),
    ...named('div pow atan2', shapes, [0.7, 1.7]),
  ]),
  on('2x3 3', 'prelu', tf.prelu),
  on('3 1', 'mod', (a, b) => tf.mod(tf.mul(a, 2.3), b), POSITIVE),
  on('3 1', 'a + floorDiv', (a, b) => tf.add(a, tf.floorDiv(tf.mul(a, 2.3), b)), POSITIVE),
  on('3 3', 'addN', (a, b) => tf.addN([a, b, a])),
];

const reductions = [
  ...(['sum', 'mean', 'max', 'min', 'prod', 'logSumExp'] as const).flatMap((name) => {
    const domain: Domain = name === 'prod' ? [0.6, 1.3] : undefined;
    return [
      on('2x3', name, (x) => tf[name](x), domain),
      on('2x3x2', `${name} over axis -2`, (x) => tf[name](x, -2), domain),
      on('2x3x2', `${name} keeping axes 0 and 2`, (x) => tf[name](x, [0, 2], true), domain),
    ];
  }),
  ...FLAGS.flatMap(([exclusive, reverse]) => [
    on('3x2', `cumsum(${exclusive}, ${reverse})`, (x) => tf.cumsum(x, 0, exclusive, reverse)),
    on('2x5', `cumprod(${exclusive}, ${reverse})`, (x) => tf.cumprod(x, 1, exclusive, reverse), [-1.5, 1.5]),
  ]),
  ...named('softmax logSoftmax norm', '2x3', [-2, 2]),
  on('2x3', 'variance', (x) => tf.moments(x, 1).variance),
  on('2x3 2x3', 'softmaxCrossEntropy', tf.losses.softmaxCrossEntropy),
  on('2x3 2x3', 'sigmoidCrossEntropy', tf.losses.sigmoidCrossEntropy),
  on('2x2x3 3 3 3 3', 'batchNorm', tf.batchNorm, POSITIVE),
  on('2x3 3 3', 'batchNorm without scale or offset', tf.batchNorm, POSITIVE),
  on('1x2x1x4', 'localResponseNormalization', (x) => tf.localResponseNormalization(x, 1, 1.5, 0.8, 0.6)),
];

const layout = [
  on('2x3', 'reshape', (x) => tf.reshape(x, [3, -1])),
  on('2x3', 'expandDims', (x) => tf.expandDims(x, -1)),
  on('2x3x2', 'transpose', (x) => tf.transpose(x, [1, 2, 0])),
  on('2x3', 'reverse', (x) => tf.reverse(x, -1)),
  on('1x2x3x1', 'flipLeftRight', tf.image.flipLeftRight),
  on('2x1x3', 'tile', (x) => tf.tile(x, [2, 3, 1])),
  on('3x1', 'broadcastTo', (x) => tf.broadcastTo(x, [2, 3, 2])),
  on('3x4', 'slice', (x) => tf.slice(x, [1, 1], [-1, 2])),
  on('3x4', 'slice by numbers', (x) => tf.slice(x, 1, 1)),
  on('5x4', 'stridedSlice', (x) => tf.stridedSlice(x, [0, 1], [5, 4], [3, 2])),
  on('5x4', 'stridedSlice backwards', (x) => tf.stridedSlice(x, [-2, 0], [0, 0], [-2, -1], 2, 2)),
  on('2x3x2', 'stridedSlice with masks', (x) =>
    tf.stridedSlice(x, [0, 0, 1], [0, 0, 2], [1, 1, 1], 0, 0, 2, 1, 4),
  ),
  on('2x3', 'pad', (x) => tf.pad(x, pairs(1, 0, 2, 1), 0.5)),
  on('3x3', 'mirrorPad reflect', (x) => tf.mirrorPad(x, pairs(2, 1, 0, 2), 'reflect')),
  on('2x3', 'mirrorPad symmetric', (x) => tf.mirrorPad(x, pairs(0, 0, 3, 1), 'symmetric')),
  on('2x2', 'diag', tf.diag),
  on('2x1 2x3', 'concat', (a, b) => tf.concat([a, b, tf.zeros([2, 0]), a], -1)),
  on('2x3 2x3', 'stack', (a, b) => tf.stack([a, b], -1)),
  on('2x4', 'split, with a part unused', (x) => tf.split(x, [1, 2, 1], -1)[1]),
  on('2x4', 'split in one', (x) => tf.split(x, 1)[0]),
  on('2x3', 'unstack', (x) => tf.mul(tf.unstack(x, -1)[0], tf.unstack(x, 1)[2])),
  on('1x3x4x1', 'spaceToBatchND', (x) => tf.spaceToBatchND(x, [2, 2], pairs(1, 0, 0, 0))),
  on('4x2x2x1', 'batchToSpaceND', (x) => tf.batchToSpaceND(x, [2, 2], pairs(0, 1, 1, 0))),
  on('1x2x1x8', 'depthToSpace', (x) => tf.depthToSpace(x, 2)),
];

const indexing = [
  on('4x2', 'gather', (x) => tf.gather(x, ints([3, 0, 3]))),
  on('4x2', 'gather one', (x) => tf.gather(x, ints([2], []))),
  on('2x3x2', 'gather along an inner axis', (x) => tf.gather(x, ints([2, 0, 1, 2], [2, 2]), -2)),
  on('2x3', 'gather by row', (x) => tf.gather(x, ints([2, 2, 0, 1], [2, 2]), 1, 1)),
  on('2x2x3x2', 'gather by batch', (x) => tf.gather(x, ints([2, 2, 0, 1], [2, 2]), 2, 1)),
  on('2x3x2', 'gatherND', (x) => tf.gatherND(x, ints([1, 2, 0, 0, 1, 2], [3, 2]))),
  on('2x3', 'gatherND one', (x) => tf.gatherND(x, ints([1, 2]))),
  on('3x2', 'scatterND', (x) => tf.scatterND(ints([3, 0, 3], [3, 1]), x, [4, 2])),
  on('3', 'scatterND by a vector', (x) => tf.scatterND(ints([3, 0, 3]), x, [4])),
  // The stock cpu kernel overwrites its first input, so that is a temporary.
  on('4x2 3x2', 'tensorScatterUpdate', (x, updates) =>
    tf.tensorScatterUpdate(tf.neg(x), ints([3, 0, 3], [3, 1]), updates),
  ),
  on('5x2', 'unsortedSegmentSum', (x) => tf.unsortedSegmentSum(x, ints([2, -2, 0, 2, 5]) as tf.Tensor1D, 3)),
  on('4', 'bincount', (w) => tf.bincount(ints([2, 0, 2, 5]) as tf.Tensor1D, w, 3)),
  on('2x3', 'denseBincount', (w) => tf.denseBincount(ints([2, 0, 2, 5, 1, 0], [2, 3]) as tf.Tensor2D, w, 3)),
  ...(['sparseSegmentSum', 'sparseSegmentMean'] as const).map((name) =>
    on('3x2', name, (x) => tf.sparse[name](x, [2, 0, 2, 1], [0, 0, 0, 2])),
  ),
  on('2 ()', 'sparseToDense', (x, rest) => tf.sparseToDense(ints([0, 1, 1, 2], [2, 2]), x, [2, 3], rest)),
  on('() ()', 'sparseToDense of one value', (x, rest) => tf.sparseToDense(ints([0, 2]), x, [4], rest)),
  on('2x4', 'topk', (x) => tf.topk(x, 2).values),
];

const contractions = [
  ...FLAGS.flatMap(([transposeA, transposeB]) => {
    const [a, b] = [transposeA ? '3x2' : '2x3', transposeB ? '4x3' : '3x4'];
    return [`${a} ${b}`, `2x${a} ${b}`, `1x${a} 2x${b}`].map((shapes) =>
      on(shapes, `matMul(${transposeA}, ${transposeB})`, (x, y) => tf.matMul(x, y, transposeA, transposeB)),
    );
  }),
  on('3 3', 'dot', tf.dot),
  on('2x3 3x4', 'einsum product', (a, b) => tf.einsum('ij, jk -> ki', a, b)),
  on('2x2x3 2x3', 'einsum batched', (a, b) => tf.einsum('bij,bj->bi', a, b)),
  on('2 3', 'einsum outer', (a, b) => tf.einsum('i,j->ij', a, b)),
  on('3 3', 'einsum inner', (a, b) => tf.einsum('i,i->', a, b)),
  on('2x3x2', 'einsum summing', (x) => tf.einsum('ijk->ki', x)),
  on('2x3', 'einsum summing rows', (x) => tf.einsum('ij->i', x)),
  on('2x3', 'einsum identity', (x) => tf.einsum('ij->ij', x)),
  on('2x3 2x3x2', 'einsum summing an axis of one operand', (a, b) => tf.einsum('ij,ijk->i', a, b)),
  on('2x3 3x4 4', 'fused.matMul', (a, b, bias) => tf.fused.matMul({ a, b, bias })),
  on('2x2x3 4x3', 'fused.matMul broadcast', (a, b) => tf.fused.matMul({ a, b, transposeB: true })),
  on('2x3 3x4 4', 'fused.matMul sigmoid', (a, b, bias) =>
    tf.fused.matMul({ a, b, bias, activation: 'sigmoid' }),
  ),
];

const dilated = { strides: 1, pad: 'same', dilations: 2 } as const;

const convolutions = [
  on('2x4x2 2x2x2', 'conv1d', (x, w) => tf.conv1d(x, w, 1, 'same')),
  on('2x3x4x2 2x3x2x2', 'conv2d', (x, w) => tf.conv2d(x, w, 1, 'valid')),
  on('1x5x4x1 3x3x1x2', 'conv2d strided', (x, w) => tf.conv2d(x, w, [2, 3], 'same')),
  on('1x4x4x1 3x3x1x2', 'conv2d rounded up', (x, w) => tf.conv2d(x, w, 2, 1, 'NHWC', 1, 'ceil')),
  on('1x3x3x1 2x2x1x2', 'conv2d padded', (x, w) =>
    tf.conv2d(x, w, 1, pairs(0, 0, 1, 0, 0, 2, 0, 0) as never),
  ),
  on('1x5x5x1 3x2x1x2', 'conv2d dilated', (x, w) => tf.conv2d(x, w, 1, 'same', 'NHWC', [2, 3])),
  on('1x2x3x4 2x2x2x3', 'conv2d channels first', (x, w) => tf.conv2d(x, w, 1, 'same', 'NCHW')),
  on('1x2x2x2 3x3x1x2', 'conv2dTranspose', (x, w) => tf.conv2dTranspose(x, w, [1, 4, 4, 1], 2, 'same')),
  on('1x4x3x2 2x2x2x2', 'depthwiseConv2d', (x, w) => tf.depthwiseConv2d(x, w, 2, 'same')),
  on('1x4x4x2 2x2x2x1', 'depthwiseConv2d dilated', (x, w) => tf.depthwiseConv2d(x, w, 1, 'same', 'NHWC', 2)),
  on('1x3x3x2x1 2x2x2x1x2', 'conv3d', (x, w) => tf.conv3d(x, w, [2, 1, 1], 'same')),
  on('1x3x4x2x1 2x2x1x1x2', 'conv3d dilated', (x, w) => tf.conv3d(x, w, 1, 'valid', 'NDHWC', [2, 2, 1])),
  on('1x2x1x2x2 2x2x2x1x2', 'conv3dTranspose', (x, w) =>
    tf.conv3dTranspose(x, w, [1, 4, 2, 4, 1], 2, 'same'),
  ),
  on('4x4x1 2x2x1x2 2', 'fused.conv2d', (x, filter, bias) =>
    tf.fused.conv2d({ x, filter, bias, ...dilated }),
  ),
  on('1x1x3x3 2x2x1x2 2', 'fused.conv2d channels first', (x, filter, bias) =>
    tf.fused.conv2d({ x, filter, bias, strides: 1, pad: 'valid', dataFormat: 'NCHW' }),
  ),
  on('1x3x3x2 2x2x2x1 2', 'fused.depthwiseConv2d', (x, filter, bias) =>
    tf.fused.depthwiseConv2d({ x, filter, bias, ...dilated }),
  ),
];

const BOXES = [
  [0.1, 0.2, 0.8, 0.9],
  [-0.2, 0.7, 1, 0.1],
];
const WARP = [[0.9, 0.4, -0.7, -0.3, 1.1, 0.6, 0.02, 0.05]];

const images = [
  ...(['avgPool', 'maxPool'] as const).flatMap((name) => [
    on('2x4x2x2', name, (x) => tf[name](x, 2, 2, 'valid')),
    on('1x4x3x2', `${name} same`, (x) => tf[name](x, [3, 2], 1, 'same')),
    on('1x4x4x1', `${name} rounded up`, (x) => tf[name](x, 3, 2, 1, 'ceil')),
    on('1x3x2x3x2', `${name}3d same`, (x) => tf[`${name}3d`](x, [2, 2, 3], [2, 1, 1], 'same')),
  ]),
  on('1x4x3x2', 'maxPoolWithArgmax', (x) => tf.maxPoolWithArgmax(x, 2, 1, 'same').result),
  on('2x3x4x2', 'rotateWithOffset', (x) => tf.image.rotateWithOffset(x, 0.7, 0.5)),
  ...(['bilinear', 'nearest'] as const).flatMap((method) => [
    on('2x3x4x2', `cropAndResize ${method}`, (x) =>
      tf.image.cropAndResize(x, BOXES, [1, 0], [3, 2], method, 0.5),
    ),
    ...(['constant', 'reflect', 'wrap', 'nearest'] as const).map((edge) =>
      on('1x3x4x2', `transform ${method} with ${edge} edges`, (x) =>
        tf.image.transform(x, WARP, method, edge, 0.5),
      ),
    ),
  ]),
  on('1x3x3x2 2x2x2', 'dilation2d', (x, w) => tf.dilation2d(x, tf.mul(w, 0.37), 1, 'same', [1, 2]), [-3, 3]),
  ...(['resizeBilinear', 'resizeNearestNeighbor'] as const).flatMap((name) =>
    FLAGS.slice(0, 3).map(([alignCorners, halfPixel]) =>
      on('2x3x4x2', `${name}(${alignCorners}, ${halfPixel})`, (x) =>
        tf.image[name](x, [5, 3], alignCorners, halfPixel),
      ),
    ),
  ),
];

/** A case of a function from a complex tensor to another, by real and imaginary parts. */
function complexCase(shape: string, name: string, f: Op): GradientCase {
  return on(`${shape} ${shape}`, name, (real, imaginary) => {
    const z = f(tf.complex(real, imaginary));
    return tf.stack([tf.real(z), tf.imag(z)]);
  });
}

const complexNumbers = [
  ...['2x4', '3'].flatMap((shape) => [
    complexCase(shape, 'fft', tf.fft),
    complexCase(shape, 'ifft', tf.ifft),
    complexCase(shape, 'fft of a product', (z) =>
      tf.fft(tf.mul(tf.mul(z, tf.fill(z.shape, 0.3)), tf.fft(z))),
    ),
  ]),
  complexCase('2x3', 'complex arithmetic', (z) =>
    tf.sub(tf.mul(z, tf.add(z, [[0.3], [-0.2]])), tf.reshape(tf.mul(z, z), [2, 1, 3])),
  ),
  complexCase('2x3', 'complex concat', (z) => tf.concat([z, tf.mul(z, z)])),
  on('3 3', 'complex abs', (x, y) => tf.abs(tf.complex(x, y)), POSITIVE),
  on('3', 'cast to complex and back', (x) => tf.cast(tf.fft(tf.cast(x, 'complex64')), 'float32')),
  on('2x4', 'irfft of rfft', (x) => tf.irfft(tf.rfft(x))),
];

/** Every kernel that has a gradient rule appears in at least one case, or in its derivatives. */
export const gradientCases: readonly GradientCase[] = [
  ...elementwise,
  ...reductions,
  ...layout,
  ...indexing,
  ...contractions,
  ...convolutions,
  ...images,
  ...complexNumbers,
];
