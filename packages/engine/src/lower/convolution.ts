import type * as tf from '@tensorflow/tfjs-core';
import { backend_util } from '@tensorflow/tfjs-core';
import { reshape } from '../graph/arrays.js';
import { reduce } from '../graph/contractions.js';
import { convolution } from '../graph/convolution.js';
import type { Graph } from '../graph/graph.js';
import { insertAxis, sameShape, transpose } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { type Arrays, type Role, shapeOf, type Windows } from '../graph/windows.js';
import { type ActivationAttrs, activated } from './activation.js';
import type { Lowering, Lowerings } from './lowering.js';
import { windowsOf } from './windows.js';

/** Those of all the kernels. Unlike the stock ones, the gradients heed `dilations`. */
interface Attrs extends Pick<tf.Conv2DAttrs, 'pad' | 'dimRoundingMode'> {
  readonly strides: never;
  readonly dilations?: never;
  readonly dataFormat?: string;
  readonly inputShape: number[];
  readonly filterShape: number[];
}

interface Family {
  readonly rank: number;
  describe(images: never, filter: never, attrs: Attrs): backend_util.Conv2DInfo | backend_util.Conv3DInfo;
  compute(graph: Graph, wanted: Role, windows: Windows, arrays: Arrays): Value;
}

const PLANAR: Family = {
  rank: 4,
  describe: (images, filter, { strides, dilations, pad, dimRoundingMode, dataFormat }) => {
    const format = dataFormat === 'NCHW' ? 'channelsFirst' : 'channelsLast';
    const { computeConv2DInfo } = backend_util;
    return computeConv2DInfo(images, filter, strides, dilations ?? 1, pad, dimRoundingMode, false, format);
  },
  compute: (graph, ...rest) => convolution(graph, 'convolve', ...rest),
};

const SOLID: Family = {
  ...PLANAR,
  rank: 5,
  describe: (images, filter, { strides, dilations, pad }) =>
    backend_util.computeConv3DInfo(images, filter, strides, dilations ?? 1, pad as 'same'),
};

/** A channel that has several outputs is repeated for each. */
const DEPTHWISE: Family = {
  rank: 4,
  describe: (images, filter, { strides, dilations, pad, dimRoundingMode }) =>
    backend_util.computeConv2DInfo(images, filter, strides, dilations ?? 1, pad, dimRoundingMode, true),
  compute(graph, wanted, windows, { images, filter, responses }) {
    const copies = windows.outputs / windows.channels;
    const repeated = { ...windows, channels: windows.outputs };
    const result = convolution(graph, 'depthwise', wanted, repeated, {
      images: images && reshape(graph, insertAxis(images, 5, copies), shapeOf('images', repeated)),
      filter: filter && reshape(graph, filter, shapeOf('filter', repeated, 'depthwise')),
      responses,
    });
    if (wanted !== 'images') return result;
    return reduce(graph, 'sum', reshape(graph, result, [...shapeOf('images', windows), copies]), [5]);
  },
};

function gradientBy(wanted: Role, family: Family): Lowering<Attrs> {
  return (graph, inputs, attrs) => {
    const { x, filter, dy } = inputs;
    const [imageShape, filterShape] = [x?.shape ?? attrs.inputShape, filter?.shape ?? attrs.filterShape];
    if (imageShape.length !== family.rank || filterShape.length !== family.rank) return undefined;
    if (Object.values(inputs).some(({ dtype }) => dtype !== 'float32')) return undefined;
    const info = family.describe(imageShape as never, filterShape as never, attrs);
    const windows = windowsOf(info);
    if (!windows || windows.channels !== filterShape.at(-2)) return undefined;
    if (dy && !sameShape(dy.shape, info.outShape)) return undefined;

    const isChannelsFirst = info.dataFormat === 'channelsFirst';
    const asVolumes = (y: Value): Value =>
      family.rank === 5 ? y : insertAxis(isChannelsFirst ? transpose(y, [0, 2, 3, 1]) : y, 1);
    const result = family.compute(graph, wanted, windows, {
      images: x && asVolumes(x),
      filter: filter && (family.rank === 5 ? filter : insertAxis(filter, 0)),
      responses: dy && asVolumes(dy),
    });
    if (wanted === 'filter') return reshape(graph, result, [...filterShape]);
    const arranged = isChannelsFirst ? transpose(result, [0, 4, 1, 2, 3]) : result;
    return reshape(graph, arranged, [...(wanted === 'images' ? imageShape : info.outShape)]);
  };
}

/** With channels first, a bias does not line up with the last axis, so that is left to the stock kernel. */
function withActivation(family: Family): Lowering<Attrs & ActivationAttrs> {
  const convolve = gradientBy('responses', family);
  return (graph, inputs, attrs) =>
    attrs.dataFormat === 'NCHW'
      ? undefined
      : activated(graph, convolve(graph, inputs, attrs) as Value | undefined, inputs, attrs);
}

export const CONVOLUTIONS: Lowerings = {
  Conv2D: gradientBy('responses', PLANAR),
  Conv2DBackpropInput: gradientBy('images', PLANAR),
  Conv2DBackpropFilter: gradientBy('filter', PLANAR),
  Conv3D: gradientBy('responses', SOLID),
  Conv3DBackpropInputV2: gradientBy('images', SOLID),
  Conv3DBackpropFilterV2: gradientBy('filter', SOLID),
  DepthwiseConv2dNative: gradientBy('responses', DEPTHWISE),
  DepthwiseConv2dNativeBackpropInput: gradientBy('images', DEPTHWISE),
  DepthwiseConv2dNativeBackpropFilter: gradientBy('filter', DEPTHWISE),
  FusedConv2D: withActivation(PLANAR),
  FusedDepthwiseConv2D: withActivation(DEPTHWISE),
};
