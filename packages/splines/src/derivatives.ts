import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions } from '@thalweg/core/internal';
import { show } from './checks.js';
import { requireWithin } from './limits.js';

/** The options of {@link evaluateSpline} and {@link applySpline}. */
export interface EvaluateOptions {
  /** How often to differentiate in each direction: `[1, 2]` is ∂³/∂u∂v². A curve also takes a number. Default none. */
  derivative?: number | readonly number[];
}

/** The order of the derivative in each direction. */
export function derivativeOrders(caller: string, directions: number, options: EvaluateOptions): number[] {
  const { derivative = Array<number>(directions).fill(0), ...rest } = options;
  requireNoOtherOptions(caller, rest);
  const orders = typeof derivative === 'number' ? [derivative] : derivative;
  if (!Array.isArray(orders) || orders.length !== directions) {
    throw new ThalwegError(
      `${caller}: derivative must have an order for each of the ${directions} directions, got ${show(derivative)}.`,
    );
  }
  for (const order of orders) requireCount(caller, { 'the order of a derivative': order });
  const total = orders.reduce((sum, order) => sum + order, 0);
  requireWithin(caller, 'derivativeOrder', total, 'Ask for a lower derivative.');
  return orders;
}

/** The arithmetic of the quotient rule, on arrays or on tensors. */
export interface Quotient<Value> {
  /** A derivative of the numerator A = Σ w c B, and the same one of the denominator W = Σ w B. */
  parts(orders: readonly number[]): readonly [numerator: Value, denominator: Value];
  /** x − factor · w · s */
  subtractProduct(x: Value, factor: number, w: Value, s: Value): Value;
  divide(x: Value, w: Value): Value;
}

function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k;
}

/**
 * Gives the function that finds a derivative of S = A / W. Leibniz's rule for A = W S gives each derivative from the
 * lower ones: S⁽ᵏ⁾ = (A⁽ᵏ⁾ − Σ C(k, j) W⁽ʲ⁾ S⁽ᵏ⁻ʲ⁾) / W, summed over 0 < j ≤ k.
 */
export function quotientRule(orders: readonly number[]): <Value>(quotient: Quotient<Value>) => Value {
  // Listed like the digits of a number, so that k − j is at the difference of the places of k and j.
  const lower = orders.reduce<number[][]>(
    (all, order) => all.flatMap((head) => Array.from({ length: order + 1 }, (_, k) => [...head, k])),
    [[]],
  );
  return <Value>({ parts, subtractProduct, divide }: Quotient<Value>): Value => {
    const denominators: Value[] = [];
    const results: Value[] = [];
    for (const [place, k] of lower.entries()) {
      let [rest, denominator] = parts(k);
      denominators.push(denominator);
      for (let at = 1; at <= place; at++) {
        const j = lower[at];
        if (j.some((order, direction) => order > k[direction])) continue;
        const factor = j.reduce((product, order, direction) => product * binomial(k[direction], order), 1);
        rest = subtractProduct(rest, factor, denominators[at], results[place - at]);
      }
      results.push(divide(rest, denominators[0]));
    }
    return results[lower.length - 1];
  };
}
