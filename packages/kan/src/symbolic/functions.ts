import * as tf from '@tensorflow/tfjs-core';

/** A function that an edge can be fixed to. */
export interface SymbolicFunction {
  /** How much it complicates a formula, on pykan's scale from 0 to 5. */
  readonly cost: number;
  /** The arguments at which it and its slope are safe in float32. An edge moves any other to the nearer end. */
  readonly domain: readonly [low: number, high: number];
  /** How near 0 an argument may come. An edge moves a nearer one out to ±gap, and 0 to +gap. */
  readonly gap: number;
  /** f(u) in float64, with no guard. */
  value(u: number): number;
  /** f of each element, with no guard. */
  apply(u: tf.Tensor): tf.Tensor;
}

const LARGEST_RECIPROCAL = 1e8;
const POSITIVE = { domain: [1e-12, Infinity] } as const;
/** Up to the last float32 below 1. */
const WITHIN_ONE = { domain: [2 ** -24 - 1, 1 - 2 ** -24] } as const;

function entry(
  cost: number,
  value: SymbolicFunction['value'],
  apply: SymbolicFunction['apply'],
  guard: Partial<Pick<SymbolicFunction, 'domain' | 'gap'>> = {},
): SymbolicFunction {
  return { cost, domain: [-Infinity, Infinity], gap: 0, value, apply, ...guard };
}

function raise(u: tf.Tensor, n: number): tf.Tensor {
  return n === 1 ? u : tf.mul(u, raise(u, n - 1));
}

const power = (cost: number, n: number): SymbolicFunction =>
  entry(
    cost,
    (u) => u ** n,
    (u) => raise(u, n),
  );

const reciprocal = (cost: number, n: number): SymbolicFunction =>
  entry(
    cost,
    (u) => u ** -n,
    (u) => raise(tf.reciprocal(u), n),
    { gap: LARGEST_RECIPROCAL ** (-1 / n) },
  );

const TABLE = {
  zero: entry(
    0,
    () => 0,
    (u) => tf.mul(u, 0),
  ),
  x: power(1, 1),
  'x^2': power(2, 2),
  'x^3': power(3, 3),
  'x^4': power(3, 4),
  'x^5': power(3, 5),
  '1/x': reciprocal(2, 1),
  '1/x^2': reciprocal(2, 2),
  '1/x^3': reciprocal(3, 3),
  '1/x^4': reciprocal(4, 4),
  '1/x^5': reciprocal(5, 5),
  sqrt: entry(2, Math.sqrt, tf.sqrt, POSITIVE),
  'x^1.5': entry(
    4,
    (u) => u ** 1.5,
    (u) => tf.mul(u, tf.sqrt(u)),
    POSITIVE,
  ),
  '1/sqrt': entry(2, (u) => u ** -0.5, tf.rsqrt, POSITIVE),
  exp: entry(2, Math.exp, tf.exp, { domain: [-Infinity, 20] }),
  log: entry(2, Math.log, tf.log, POSITIVE),
  abs: entry(3, Math.abs, tf.abs),
  sign: entry(3, Math.sign, tf.sign),
  sin: entry(2, Math.sin, tf.sin),
  cos: entry(2, Math.cos, tf.cos),
  tan: entry(3, Math.tan, tf.tan),
  tanh: entry(3, Math.tanh, tf.tanh),
  asin: entry(4, Math.asin, tf.asin, WITHIN_ONE),
  acos: entry(4, Math.acos, tf.acos, WITHIN_ONE),
  atan: entry(4, Math.atan, tf.atan),
  atanh: entry(4, Math.atanh, tf.atanh, WITHIN_ONE),
  gaussian: entry(
    3,
    (u) => Math.exp(-u * u),
    (u) => tf.exp(tf.neg(tf.square(u))),
  ),
} satisfies Record<SymbolicName, unknown>;

/** A function that an edge can be fixed to. */
export type SymbolicName =
  | 'zero'
  | 'x'
  | 'x^2'
  | 'x^3'
  | 'x^4'
  | 'x^5'
  | '1/x'
  | '1/x^2'
  | '1/x^3'
  | '1/x^4'
  | '1/x^5'
  | 'sqrt'
  | 'x^1.5'
  | '1/sqrt'
  | 'exp'
  | 'log'
  | 'abs'
  | 'sign'
  | 'sin'
  | 'cos'
  | 'tan'
  | 'tanh'
  | 'asin'
  | 'acos'
  | 'atan'
  | 'atanh'
  | 'gaussian';

/** The functions that an edge can be fixed to, by name. */
export const symbolicFunctions: Readonly<Record<SymbolicName, SymbolicFunction>> = TABLE;

/** Every {@link SymbolicName}. */
export const symbolicNames = Object.keys(TABLE) as readonly SymbolicName[];

/** f at the safe argument nearest to each element of `u`. */
export function applySafely({ domain: [low, high], gap, apply }: SymbolicFunction, u: tf.Tensor): tf.Tensor {
  let safe = u;
  if (low > -Infinity) safe = tf.maximum(safe, low);
  if (high < Infinity) safe = tf.minimum(safe, high);
  if (gap > 0) safe = tf.where(tf.less(safe, 0), tf.minimum(safe, -gap), tf.maximum(safe, gap));
  return apply(safe);
}
