// The few operations that an exported module is made of. Each format writes these, and nothing else.
import type * as tf from '@tensorflow/tfjs-core';

const call =
  (name: string) =>
  (...args: string[]): string =>
    `Math.${name}(${args.join(', ')})`;
const infix =
  (sign: string) =>
  (a: string, b: string): string =>
    `${a} ${sign} ${b}`;

/** Functions of each element, by their names in ONNX, with their JavaScript. There a truth value is 0 or 1. */
export const ELEMENTWISE = {
  Abs: call('abs'),
  Acos: call('acos'),
  Add: infix('+'),
  And: infix('&&'),
  Asin: call('asin'),
  Asinh: call('asinh'),
  Atan: call('atan'),
  Atanh: call('atanh'),
  Cos: call('cos'),
  Cosh: call('cosh'),
  Div: infix('/'),
  Elu: (a) => `${a} > 0 ? ${a} : Math.expm1(${a})`,
  Equal: infix('==='),
  Erf: (a) => `erf(${a})`,
  Exp: call('exp'),
  Floor: call('floor'),
  Greater: infix('>'),
  GreaterOrEqual: infix('>='),
  Less: infix('<'),
  LessOrEqual: infix('<='),
  Log: call('log'),
  Max: call('max'),
  Min: call('min'),
  Mul: infix('*'),
  Neg: (a) => `-${a}`,
  Not: (a) => `!${a}`,
  Or: infix('||'),
  Pow: infix('**'),
  Reciprocal: (a) => `1 / ${a}`,
  Relu: (a) => `Math.max(${a}, 0)`,
  Sigmoid: (a) => `1 / (1 + Math.exp(-${a}))`,
  Sign: call('sign'),
  Sin: call('sin'),
  Sinh: call('sinh'),
  Softplus: (a) => `Math.max(${a}, 0) + Math.log1p(Math.exp(-Math.abs(${a})))`,
  Sqrt: call('sqrt'),
  Sub: infix('-'),
  Tan: call('tan'),
  Tanh: call('tanh'),
  Where: (test, a, b) => `${test} ? ${a} : ${b}`,
} satisfies Record<string, (...args: string[]) => string>;

export type ElementwiseName = keyof typeof ELEMENTWISE;

/** By their names in ONNX, after `Reduce`. */
export const REDUCTIONS = {
  Sum: { start: 0, combine: ELEMENTWISE.Add },
  Prod: { start: 1, combine: ELEMENTWISE.Mul },
  Max: { start: -Infinity, combine: ELEMENTWISE.Max },
  Min: { start: Infinity, combine: ELEMENTWISE.Min },
};

/** A window on `[n, height, width, channels]`, with no padding. */
export interface Sliding {
  readonly taps: readonly number[];
  readonly strides: readonly number[];
  readonly dilations: readonly number[];
}

export type Operation =
  | { readonly op: 'input' | 'reshape' | 'broadcast' | 'cast' }
  | { readonly op: 'constant'; readonly values: Float32Array | Int32Array | Uint8Array }
  | { readonly op: 'map'; readonly name: ElementwiseName }
  | { readonly op: 'transpose'; readonly perm: readonly number[] }
  | { readonly op: 'slice'; readonly begin: readonly number[] }
  /** The first argument starts at `begin`, and the second, a scalar, fills the rest. */
  | { readonly op: 'pad'; readonly begin: readonly number[] }
  /** The kernel is `[height, width, inputs / groups, outputs]`. */
  | ({ readonly op: 'convolve' | 'convolveTransposed'; readonly groups: number } & Sliding)
  | ({ readonly op: 'maxPool' | 'averagePool' } & Sliding)
  | { readonly op: 'concat' | 'gather'; readonly axis: number }
  | { readonly op: 'matmul'; readonly transposed: readonly boolean[] }
  /** The axes stay, with length 1. */
  | { readonly op: 'reduce'; readonly name: keyof typeof REDUCTIONS; readonly axes: readonly number[] };

export type Step = Operation & {
  /** The positions of earlier steps. */
  readonly args: readonly number[];
  readonly shape: readonly number[];
  readonly dtype: tf.DataType;
};

/** Its shape and values are those for one row. An axis that `grows` is that long for each row. */
export type RowStep = Step & { readonly grows: readonly boolean[] };

/** The first step is the input, and the last is the output. */
export type Program = readonly RowStep[];
