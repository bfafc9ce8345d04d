import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions } from '@thalweg/core/internal';
import { densityPlot, type Figure, linePlot, type Range } from '@thalweg/plot';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { extentsOf, type Region } from './domain.js';
import type { LearnableVariable } from './learnable-variable.js';
import { parseQuantity, type QuantityName } from './names.js';

/** The options of {@link variablePlot}. */
export interface VariablePlotOptions<Given extends string, Name extends string, State extends string> {
  /** The variable or one of its derivatives, by name. Default the variable. */
  quantity?: QuantityName<Given, Name, State>;
  /** For each state variable, a range to draw over, or a number to hold it at. Default the domain, or else [0, 1]. */
  region?: Region<State>;
  /** Which output to draw. Default 0. */
  output?: number;
}

const CALLER = 'variablePlot';
const LINE_POINTS = 201;
const CELLS = 64;

function along([low, high]: Range, length: number, share: (i: number) => number): number[] {
  return Array.from({ length }, (_, i) => low + (high - low) * share(i));
}

/** A variable or one of its derivatives: a line over one state variable, or filled contours over two. */
export function variablePlot<Name extends string, State extends string, const Given extends string = Name>(
  variable: LearnableVariable<Name, State>,
  options: VariablePlotOptions<Given, NoInfer<Name>, NoInfer<State>> = {},
): Figure {
  if (typeof variable?.evaluate !== 'function') {
    throw new ThalwegError(`${CALLER}: expected a learnableVariable, got ${describeValue(variable)}.`);
  }
  const { name, states, domain, outputs, evaluate } = variable as LearnableVariable;
  const { quantity: given, region = {}, output = 0, ...rest } = options;
  const quantity: string = given ?? name;
  requireNoOtherOptions(CALLER, rest);
  parseQuantity(CALLER, name, states, quantity);
  requireCount(CALLER, { output });
  if (output >= outputs) {
    throw new ThalwegError(
      `${CALLER}: output must be below ${outputs}, the outputs of ${name}, got ${output}.`,
    );
  }
  const extents = extentsOf(CALLER, { states, domain }, region);
  const axes = states.filter((_, i) => typeof extents[i] !== 'number');
  if (axes.length < 1 || axes.length > 2) {
    throw new ThalwegError(
      `${CALLER}: it draws over one or two state variables, got ${axes.join(', ') || 'none'}. In region, give a ` +
        'range for those to draw over, and a number for each of the others.',
    );
  }

  const valuesAt = (places: number[][]): Float32Array =>
    scoped(() => {
      const points = places.map((place) =>
        states.map((state, i) => place[axes.indexOf(state)] ?? extents[i]),
      );
      const values = evaluate(tf.tensor2d(points), [quantity])[quantity];
      // A state variable has one column, however many outputs there are.
      const width = values.size / places.length;
      return (values.dataSync() as Float32Array).filter((_, i) => i % width === output % width);
    });
  const label = outputs > 1 ? `${quantity}[${output}]` : quantity;
  const held = states.flatMap((state, i) => (axes.includes(state) ? [] : [`${state} = ${extents[i]}`]));
  const title = held.length > 0 ? `${label} at ${held.join(', ')}` : label;
  const [xRange, yRange] = extents.filter((extent) => typeof extent !== 'number');
  if (axes.length === 1) {
    const x = along(xRange, LINE_POINTS, (i) => i / (LINE_POINTS - 1));
    const y = valuesAt(x.map((place) => [place]));
    return linePlot({ title, xLabel: axes[0], yLabel: label, series: [{ label: '', x, y }] });
  }
  const [xs, ys] = [xRange, yRange].map((range) => along(range, CELLS, (i) => (i + 0.5) / CELLS));
  const cells = valuesAt(ys.flatMap((y) => xs.map((x) => [x, y])));
  const values = ys.map((_, row) => cells.subarray(row * CELLS, (row + 1) * CELLS));
  return densityPlot({ title, xLabel: axes[0], yLabel: axes[1], xRange, yRange, values });
}
