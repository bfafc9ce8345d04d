// Chooses how to compute a convolution or one of its gradients. The choice does not depend on the batch.
import { reshape } from './arrays.js';
import { pack, paddedColumns } from './contractions.js';
import { fused } from './fused.js';
import type { Graph } from './graph.js';
import { sizeOf, slice, transpose } from './layout.js';
import type { Value } from './node.js';
import { type Arrays, along, type Mixing, type Role, settingsOf, slide, type Windows } from './windows.js';

interface Method {
  /** For one image, roughly, in multiply-adds. It is infinite where the method does not apply. */
  cost(wanted: Role, windows: Windows): number;
  compute(graph: Graph, wanted: Role, windows: Windows, arrays: Arrays): Value;
}

const SUFFIXES = { responses: '', images: 'ByInput', filter: 'ByFilter' } as const;

/** Adding a patch back to the images costs more than copying it out. */
const PATCHES: Method = {
  cost(wanted, windows) {
    const { channels, outputs } = windows;
    const patch = sizeOf(along(windows, 'taps')) * channels;
    const each =
      wanted === 'images' ? paddedColumns(patch) * (outputs + 12) : patch * (paddedColumns(outputs) + 4);
    return sizeOf(along(windows, 'count')) * each;
  },
  compute(graph, wanted, windows, arrays) {
    const matrix =
      arrays.filter && reshape(graph, arrays.filter, [1, sizeOf(arrays.filter.shape, 0, 4), windows.outputs]);
    const filter = matrix && pack(graph, wanted === 'images' ? transpose(matrix, [0, 2, 1]) : matrix);
    return slide(graph, `convolve${SUFFIXES[wanted]}`, wanted, windows, { ...arrays, filter });
  },
};

/** With less than this, transforming the tiles or the filter costs what the products save. */
const [LEAST_CHANNELS, LEAST_TILES, LEAST_WORK] = [8, 4, 1024];

/** kernels/vm/winograd.h describes it. */
const WINOGRAD: Method = {
  cost(wanted, { axes: [depth, ...plane], channels, outputs }) {
    const tiles = sizeOf(plane.map(({ count }) => Math.ceil(count / 4)));
    const applies =
      wanted !== 'images' &&
      depth.length * depth.count * depth.taps === 1 &&
      depth.before === 0 &&
      plane.every(({ taps, stride, dilation }) => taps === 3 && stride === 1 && dilation === 1);
    const pays =
      Math.min(channels, outputs) >= LEAST_CHANNELS &&
      tiles >= Math.max(LEAST_TILES, LEAST_WORK / channels / outputs);
    if (!applies || !pays) return Infinity;
    return tiles * (48 * channels * paddedColumns(outputs) + 400 * (channels + outputs));
  },
  compute(graph, wanted, windows, arrays) {
    const shape = [36, windows.channels, paddedColumns(windows.outputs)];
    const call = {
      kernel: 'winogradFilter',
      settings: settingsOf({ ...windows, batch: 1, axes: [] }),
      shape,
    };
    const filter = arrays.filter && fused(graph, { ...call, args: [undefined, arrays.filter] });
    return slide(graph, `winograd${SUFFIXES[wanted]}`, wanted, windows, { ...arrays, filter });
  },
};

const CHANNELWISE: Method = {
  cost: (wanted, windows) => sizeOf(along(windows, 'count')) * (wanted === 'images' ? 2 : 1),
  compute: (graph, wanted, ...rest) => slide(graph, `depthwise${SUFFIXES[wanted]}`, wanted, ...rest),
};

const MIRRORED = { images: 'responses', responses: 'images', filter: 'filter' } as const;

function mirror({ batch, axes, channels, outputs }: Windows): Windows {
  const turned = axes.map((axis) => ({
    ...axis,
    length: axis.count,
    count: axis.length,
    before: (axis.taps - 1) * axis.dilation - axis.before,
  }));
  return { batch, axes: turned, channels: outputs, outputs: channels };
}

const reversed = (filter: Value): Value =>
  [0, 1, 2].reduce((w, axis) => slice(w, axis, w.shape[axis] - 1, w.shape[axis], -1), filter);

/**
 * At stride 1, the same form is a convolution of the responses with the filter turned round. So a side with few
 * channels need not leave the vectors empty.
 */
function inMirror(method: Method, turn: (filter: Value) => Value): Method {
  return {
    cost: (wanted, windows) =>
      windows.axes.some(({ stride }) => stride > 1)
        ? Infinity
        : method.cost(MIRRORED[wanted], mirror(windows)),
    compute(graph, wanted, windows, { images, filter, responses }) {
      const arrays = { images: responses, filter: filter && turn(filter), responses: images };
      const result = method.compute(graph, MIRRORED[wanted], mirror(windows), arrays);
      return wanted === 'filter' ? turn(result) : result;
    },
  };
}

const METHODS: Readonly<Record<Mixing, readonly Method[]>> = {
  convolve: [PATCHES, WINOGRAD].flatMap((method) => [
    method,
    inMirror(method, (filter) => transpose(reversed(filter), [0, 1, 2, 4, 3])),
  ]),
  depthwise: [CHANNELWISE, inMirror(CHANNELWISE, reversed)],
};

/** The gradient of a convolution by `wanted`, from the other two arrays, by the cheapest method. */
export function convolution(
  graph: Graph,
  mixing: Mixing,
  wanted: Role,
  windows: Windows,
  arrays: Arrays,
): Value {
  const costs = METHODS[mixing].map((method) => method.cost(wanted, windows));
  return METHODS[mixing][costs.indexOf(Math.min(...costs))].compute(graph, wanted, windows, arrays);
}
