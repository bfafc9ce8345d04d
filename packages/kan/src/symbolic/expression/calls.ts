export interface CallRule {
  /** What it adds to a formula's length, in nats. */
  readonly length: number;
  /** −1 if f(−u) = −f(u), and 1 if f(−u) = f(u). */
  readonly parity?: -1 | 1;
  value(u: number): number;
  /** f′(u), given f(u) too. */
  slope(u: number, value: number): number;
}

const TABLE = {
  /** Brackets round a sum. */
  group: { length: 1, value: (u) => u, slope: () => 1 },
  exp: { length: 2.5, value: Math.exp, slope: (_, value) => value },
  log: { length: 3, value: Math.log, slope: (u) => 1 / u },
  sin: { length: 3, parity: -1, value: Math.sin, slope: Math.cos },
  cos: { length: 3, parity: 1, value: Math.cos, slope: (u) => -Math.sin(u) },
  tan: { length: 4.5, parity: -1, value: Math.tan, slope: (_, value) => 1 + value * value },
  tanh: { length: 4, parity: -1, value: Math.tanh, slope: (_, value) => 1 - value * value },
  asin: { length: 4.5, parity: -1, value: Math.asin, slope: (u) => 1 / Math.sqrt(1 - u * u) },
  acos: { length: 4.5, value: Math.acos, slope: (u) => -1 / Math.sqrt(1 - u * u) },
  atan: { length: 4.5, parity: -1, value: Math.atan, slope: (u) => 1 / (1 + u * u) },
  atanh: { length: 5, parity: -1, value: Math.atanh, slope: (u) => 1 / (1 - u * u) },
  abs: { length: 3, parity: 1, value: Math.abs, slope: Math.sign },
  sign: { length: 4, parity: -1, value: Math.sign, slope: () => 0 },
} satisfies Record<string, CallRule>;

/** But for `group`, each is the name of a function of `Math`. */
export type CallName = keyof typeof TABLE;

export const CALLS: Readonly<Record<CallName, CallRule>> = TABLE;
