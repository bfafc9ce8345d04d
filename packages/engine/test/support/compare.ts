import { inspect } from 'node:util';
import * as tf from '@tensorflow/tfjs-core';
import { expect } from 'vitest';
import { trace } from '../../src/internal.js';
import { type Data, type Step, toData, toTensor } from './builder.js';
import { inputsOf, type RandomProgram, runProgram } from './random-programs.js';

/** A step, with the contents of its tensors. */
export interface Observation extends Omit<Step, 'args' | 'results'> {
  readonly args: Data[];
  readonly results: Data[];
}

/** The distance from a float32 of this size to the next. */
export function ulp(x: number): number {
  return 2 ** (Math.min(127, Math.max(-126, Math.floor(Math.log2(Math.abs(x))))) - 23);
}

/** The contents of the tensors that `f` gives. It leaves no tensor behind. */
export function evaluate(f: (inputs: tf.Tensor[]) => tf.Tensor | tf.Tensor[], inputs: Data[]): Data[] {
  let results: Data[] = [];
  tf.tidy(() => {
    results = [f(inputs.map(toTensor))].flat().map(toData);
  });
  return results;
}

export function runEager(program: RandomProgram, observations?: Observation[]): Data[] {
  const observe = (step: Step) =>
    observations?.push({ ...step, args: step.args.map(toData), results: step.results.map(toData) });
  return evaluate((inputs) => runProgram(program, inputs, observe), inputsOf(program));
}

export function runCompiled(program: RandomProgram): Data[] {
  const inputs = inputsOf(program);
  const executable = trace((tensors) => runProgram(program, tensors), inputs);
  return evaluate((tensors) => executable.run(tensors), inputs);
}

type Closeness = (actual: number, expected: number, array: number, index: number) => boolean;

/** By default every element must have the same bits, but for those of a NaN. */
export function expectSame(actual: Data[], expected: Data[], label = '', isClose?: Closeness): void {
  const form = (arrays: Data[]) => arrays.map(({ dtype, shape }) => `${dtype}[${shape}]`).join(' ');
  expect(form(actual), label).toBe(form(expected));
  for (const [array, { values }] of expected.entries()) {
    const given = actual[array].values;
    const i = values.findIndex((x, j) => !Object.is(given[j], x) && !isClose?.(given[j], x, array, j));
    if (i >= 0)
      expect.fail(
        `${label}: element ${i} of array ${array} is ${inspect(given[i])}, not ${inspect(values[i])}`,
      );
  }
}

function finiteMagnitudes(data: Data): Data {
  if (data.dtype !== 'float32') return data;
  return { ...data, values: data.values.map((x) => (Number.isFinite(x) ? Math.abs(x) : 0)) };
}

/**
 * Runs one step on the active backend, and on the very arguments that it was seen with, so that no error is handed on.
 * In any order, a sum of n terms is within n · 2⁻²⁴ Σ|term| of the truth, unless that sum of magnitudes overflows.
 */
export function expectReproduced(step: Observation): void {
  const { name, args, results, ulps, absolute, terms, apply, reference = apply } = step;
  const run = (inputs: Data[]) => evaluate((tensors) => reference(...tensors), inputs);
  const magnitudes = terms === undefined ? undefined : run(args.map(finiteMagnitudes));
  const isClose: Closeness = (actual, expected, array, index) => {
    const magnitude = magnitudes?.[array].values[index] ?? 0;
    // A mean is divided only after it is summed.
    if (magnitude * (terms ?? 0) > 2 ** 127) return true;
    if (actual === expected) return (absolute ?? terms) !== undefined;
    const rounding = (terms ?? 0) * (2 ** -23 * magnitude + 2 ** -149);
    return Math.abs(actual - expected) <= (ulps ?? 0) * ulp(expected) + (absolute ?? 0) + rounding;
  };
  expectSame(results, run(args), `${name} of ${args.map(({ shape }) => `[${shape}]`).join(' ')}`, isClose);
}
