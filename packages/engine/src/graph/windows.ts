// Sliding windows over `[batch, depth, height, width, channels]`. kernels/vm/windows.h defines the kernels.
import { reshape } from './arrays.js';
import { pack, paddedColumns, reduce } from './contractions.js';
import { fused } from './fused.js';
import type { Graph } from './graph.js';
import { sizeOf, slice, transpose } from './layout.js';
import type { Value } from './node.js';

/** Tap t of window i, of `count`, lies at i · stride + t · dilation − before. Beyond `length` is padding. */
export interface WindowAxis {
  readonly length: number;
  readonly count: number;
  readonly taps: number;
  readonly stride: number;
  readonly dilation: number;
  readonly before: number;
}

export interface Windows {
  readonly batch: number;
  /** Depth, height and width. */
  readonly axes: readonly WindowAxis[];
  readonly channels: number;
  readonly outputs: number;
}

/** A convolution is the form ⟨images ∗ filter, responses⟩. Its gradient by each array needs the other two. */
export type Role = 'images' | 'filter' | 'responses';

export type Arrays = Partial<Record<Role, Value>>;

/** A `depthwise` filter has one output for each channel, and an axis of length 1 in place of the inputs. */
export type Mixing = 'convolve' | 'depthwise';

const SUFFIXES = { responses: '', images: 'ByInput', filter: 'ByFilter' } as const;

/** A gradient by the filter is summed in parts, which threads can share, and which depend on the shape alone. */
const MOST_PARTS = 16;
const LEAST_WINDOWS_IN_PART = 768;

export const along = ({ axes }: Windows, field: keyof WindowAxis): number[] =>
  axes.map((axis) => axis[field]);

export function shapeOf(role: Role, windows: Windows, mixing: Mixing = 'convolve'): number[] {
  const { batch, channels, outputs } = windows;
  if (role === 'images') return [batch, ...along(windows, 'length'), channels];
  if (role === 'responses') return [batch, ...along(windows, 'count'), outputs];
  return [...along(windows, 'taps'), mixing === 'depthwise' ? 1 : channels, outputs];
}

/** One call of a kernel that gives `wanted`. */
export function slide(graph: Graph, kernel: string, wanted: Role, windows: Windows, arrays: Arrays): Value {
  const { batch, axes, channels, outputs } = windows;
  const shares = (batch * sizeOf(along(windows, 'count'))) / LEAST_WINDOWS_IN_PART;
  const parts =
    wanted === 'filter' ? 2 ** Math.floor(Math.log2(Math.min(Math.max(shares, 1), MOST_PARTS))) : 1;
  const geometry = axes.flatMap((a) => [a.length, a.count, a.taps, a.stride, a.dilation, a.before]);
  const shape = shapeOf(wanted, windows, kernel.startsWith('depthwise') ? 'depthwise' : 'convolve');
  const sums = fused(graph, {
    kernel,
    settings: [batch, channels, outputs, parts, ...geometry],
    args: [arrays.images, arrays.filter, arrays.responses],
    shape: [parts, ...shape],
  });
  return reshape(graph, reduce(graph, 'sum', sums, [0]), shape);
}

function direct(graph: Graph, mixing: Mixing, wanted: Role, windows: Windows, arrays: Arrays): Value {
  let { filter } = arrays;
  if (filter && mixing === 'convolve') {
    const matrix = reshape(graph, filter, [1, sizeOf(filter.shape, 0, 4), windows.outputs]);
    filter = pack(graph, wanted === 'images' ? transpose(matrix, [0, 2, 1]) : matrix);
  }
  return slide(graph, mixing + SUFFIXES[wanted], wanted, windows, { ...arrays, filter });
}

/** Roughly, in multiply-adds. Adding a patch back to the images costs more than copying it out. */
function costOf(mixing: Mixing, wanted: Role, windows: Windows): number {
  const count = sizeOf(along(windows, 'count'));
  const patch = sizeOf(along(windows, 'taps')) * windows.channels;
  if (mixing === 'depthwise') return count * (wanted === 'images' ? 2 : 1);
  return (
    count *
    (wanted === 'images'
      ? paddedColumns(patch) * (windows.outputs + 12)
      : patch * (paddedColumns(windows.outputs) + 4))
  );
}

const MIRRORED = { images: 'responses', responses: 'images', filter: 'filter' } as const;

/** At stride 1, the same form is a convolution of the responses with the filter turned round. */
function mirror({ batch, axes, channels, outputs }: Windows): Windows {
  const turned = axes.map((axis) => ({
    ...axis,
    length: axis.count,
    count: axis.length,
    before: (axis.taps - 1) * axis.dilation - axis.before,
  }));
  return { batch, axes: turned, channels: outputs, outputs: channels };
}

function turn(filter: Value, mixing: Mixing): Value {
  const reversed = [0, 1, 2].reduce(
    (w, axis) => slice(w, axis, w.shape[axis] - 1, w.shape[axis], -1),
    filter,
  );
  return mixing === 'depthwise' ? reversed : transpose(reversed, [0, 1, 2, 4, 3]);
}

/**
 * The gradient of a convolution by `wanted`, from the other two arrays. It is taken from the mirror image where that
 * is cheaper, so that a side with few channels does not leave the vectors empty.
 */
export function convolution(
  graph: Graph,
  mixing: Mixing,
  wanted: Role,
  windows: Windows,
  arrays: Arrays,
): Value {
  const mirrored = mirror(windows);
  const isCheaper = costOf(mixing, MIRRORED[wanted], mirrored) < costOf(mixing, wanted, windows);
  if (!isCheaper || windows.axes.some(({ stride }) => stride > 1))
    return direct(graph, mixing, wanted, windows, arrays);
  const result = direct(graph, mixing, MIRRORED[wanted], mirrored, {
    images: arrays.responses,
    filter: arrays.filter && turn(arrays.filter, mixing),
    responses: arrays.images,
  });
  return wanted === 'filter' ? turn(result, mixing) : result;
}
