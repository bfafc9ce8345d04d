// Sliding windows over `[batch, depth, height, width, channels]`. kernels/vm/windows.h defines the kernels.
import { reshape } from './arrays.js';
import { reduce } from './contractions.js';
import { fused } from './fused.js';
import type { Graph } from './graph.js';
import { sizeOf } from './layout.js';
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

export const UNIT_AXIS: WindowAxis = { length: 1, count: 1, taps: 1, stride: 1, dilation: 1, before: 0 };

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

/** A gradient by the filter is summed in parts, which threads can share, and which depend on the shape alone. */
const MOST_PARTS = 16;
const LEAST_WINDOWS_IN_PART = 768;
const MOST_PARTIAL_SUMS = 2 ** 19;

export const along = ({ axes }: Windows, field: keyof WindowAxis): number[] =>
  axes.map((axis) => axis[field]);

export function shapeOf(role: Role, windows: Windows, mixing: Mixing = 'convolve'): number[] {
  const { batch, channels, outputs } = windows;
  if (role === 'images') return [batch, ...along(windows, 'length'), channels];
  if (role === 'responses') return [batch, ...along(windows, 'count'), outputs];
  return [...along(windows, 'taps'), mixing === 'depthwise' ? 1 : channels, outputs];
}

function partsOf(windows: Windows, filterSize: number): number {
  const shares = (windows.batch * sizeOf(along(windows, 'count'))) / LEAST_WINDOWS_IN_PART;
  return (
    2 ** Math.floor(Math.log2(Math.max(1, Math.min(shares, MOST_PARTS, MOST_PARTIAL_SUMS / filterSize))))
  );
}

export function settingsOf({ batch, axes, channels, outputs }: Windows, parts = 1): number[] {
  const geometry = axes.flatMap((a) => [a.length, a.count, a.taps, a.stride, a.dilation, a.before]);
  return [batch, channels, outputs, parts, ...geometry];
}

/** One call of a kernel that gives `wanted`. */
export function slide(graph: Graph, kernel: string, wanted: Role, windows: Windows, arrays: Arrays): Value {
  const shape = shapeOf(wanted, windows, kernel.startsWith('depthwise') ? 'depthwise' : 'convolve');
  const parts = wanted === 'filter' ? partsOf(windows, sizeOf(shape)) : 1;
  const args = [arrays.images, arrays.filter, arrays.responses];
  const sums = fused(graph, { kernel, settings: settingsOf(windows, parts), args, shape: [parts, ...shape] });
  return reshape(graph, reduce(graph, 'sum', sums, [0]), shape);
}
