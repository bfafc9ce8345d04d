// The text of convolution and pooling. The loops run over the images, the windows, the taps and then the channels.

import { sizeOf } from '@thalweg/core/internal';
import { loops, type Operand, stridesOf } from './loops.js';
import { ELEMENTWISE, type Sliding } from './steps.js';

/** The first five strides of the array that the window slides over. */
function underWindows({ shape }: Operand, { strides, dilations }: Sliding): number[] {
  const [image, row, column] = stridesOf(shape);
  return [image, row * strides[0], column * strides[1], row * dilations[0], column * dilations[1]];
}

/** The first five strides of the array that has a position for each window. */
const byWindow = ({ shape }: Operand): number[] => [...stridesOf(shape).slice(0, 3), 0, 0];

/** A transposed convolution visits the same triples of elements, and adds to the other end. */
export function convolutionLoops(
  step: Sliding & { readonly op: string; readonly groups: number },
  out: Operand,
  [arg, kernel]: readonly Operand[],
): string {
  const isTransposed = step.op === 'convolveTransposed';
  const [x, y] = isTransposed ? [out, arg] : [arg, out];
  const [inputs, outputs] = [kernel.shape[2], kernel.shape[3] / step.groups];
  const [tapRow, tapColumn, input] = stridesOf(kernel.shape);
  const views = [
    { name: x.name, strides: [...underWindows(x, step), inputs, 1, 0] },
    { name: y.name, strides: [...byWindow(y), outputs, 0, 1] },
    { name: kernel.name, strides: [0, 0, 0, tapRow, tapColumn, outputs, input, 1] },
  ];
  const sums = loops(
    [...y.shape.slice(0, 3), ...step.taps, step.groups, inputs, outputs],
    views,
    (a, b, weight) => (isTransposed ? `${a} += ${b} * ${weight}` : `${b} += ${a} * ${weight}`),
  );
  return `${out.name}.fill(0); ${sums}`;
}

export function poolingLoops(step: Sliding & { readonly op: string }, out: Operand, x: Operand): string {
  const isMax = step.op === 'maxPool';
  const views = [
    { name: out.name, strides: [...byWindow(out), 1] },
    { name: x.name, strides: [...underWindows(x, step), 1] },
  ];
  const combining = loops(out.shape.toSpliced(3, 0, ...step.taps), views, (to, a) =>
    isMax ? `${to} = ${ELEMENTWISE.Max(to, a)}` : `${to} += ${a} / ${sizeOf(step.taps)}`,
  );
  return `${out.name}.fill(${isMax ? -Infinity : 0}); ${combining}`;
}
