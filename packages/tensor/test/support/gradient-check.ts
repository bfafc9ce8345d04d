import * as tf from '@tensorflow/tfjs-core';
import { expect } from 'vitest';

export interface GradientCase {
  readonly name: string;
  readonly f: (...inputs: tf.Tensor[]) => tf.Tensor;
  readonly shapes: number[][];
  /** The interval that the inputs fill. Default [−1, 1]. */
  readonly domain?: readonly [number, number];
}

function generator(seed: number): () => number {
  let state = 48271 * (seed + 1);
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Fixed values with magnitudes from 0.5 to 1 and either sign, so that no entry goes unweighted. */
export function weights(shape: number[], seed: number): tf.Tensor {
  const next = generator(seed);
  const length = tf.util.sizeFromShape(shape);
  return tf.tensor(
    Float32Array.from({ length }, () => (0.5 + next() / 2) * (next() < 0.5 ? -1 : 1)),
    shape,
  );
}

/** An even number of evenly spaced values, shuffled: no two tie, and none is in the middle of the domain. */
export function inputsOf({ shapes, domain: [low, high] = [-1, 1] }: GradientCase): tf.Tensor[] {
  const sizes = shapes.map(tf.util.sizeFromShape);
  const count = 2 * Math.ceil(sizes.reduce((sum, size) => sum + size) / 2);
  const next = generator(count);
  const values = Array.from({ length: count }, (_, index) => [next(), (index + 0.5) / count])
    .sort(([a], [b]) => a - b)
    .map(([, fraction]) => low + (high - low) * fraction);
  return shapes.map((shape, index) => tf.tensor(values.splice(0, sizes[index]), shape));
}

/**
 * Tensors whose entries sum to a scalar φₖ. φ₀ weights sin f(x), so that even a linear f has derivatives of every order,
 * and φₖ is the derivative of φₖ₋₁ in a fixed direction.
 */
function terms(f: GradientCase['f'], order: number, inputs: tf.Tensor[]): tf.Tensor[] {
  const factors = order === 0 ? [tf.sin(f(...inputs))] : derivativeOf(f, order)(...inputs);
  return factors.map((factor, index) => tf.mul(factor, weights(factor.shape, 10 * order + index)));
}

/** ∇φₖ₋₁, one tensor for each input. It takes `order` nested calls of `tf.grads`. */
export function derivativeOf(f: GradientCase['f'], order: number): (...inputs: tf.Tensor[]) => tf.Tensor[] {
  const scalar = (...inputs: tf.Tensor[]) => tf.addN(terms(f, order - 1, inputs).map((term) => tf.sum(term)));
  return (...inputs) => tf.grads(scalar)(inputs);
}

const STEP = 2 ** -9;

/** Compares the derivative of `order`, along each input in turn, with differences of the order below. */
export function expectDerivative(gradientCase: GradientCase, order: number): void {
  const { f } = gradientCase;
  const inputs = inputsOf(gradientCase);
  const gradients = expectNoLeak(() => derivativeOf(f, order)(...inputs));
  for (const [index, input] of inputs.entries()) {
    const direction = weights(input.shape, 100 + index);
    const at = (steps: number) =>
      tf.tidy(() => {
        const moved = inputs.with(index, tf.add(input, tf.mul(direction, steps * STEP)));
        return terms(f, order - 1, moved).flatMap((term) => [...term.dataSync()]);
      });
    const [before, after, farBefore, farAfter] = [-1, 1, -2, 2].map(at);
    const slopes = after.map(
      (_, i) => (8 * (after[i] - before[i]) - (farAfter[i] - farBefore[i])) / (12 * STEP),
    );
    const products = [...tf.mul(gradients[index], direction).dataSync()];
    const error = Math.abs(total(products) - total(slopes));
    // One part in a thousand, plus float32 rounding as differencing magnifies it.
    const tolerance = 1e-3 * Math.hypot(...products) + (4e-7 * Math.hypot(1, ...after)) / STEP;
    expect(error, `input ${index}, derivative ${total(products)}`).toBeLessThan(tolerance);
  }
}

function total(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** Checks that `run` leaves no tensors but those it returns. */
export function expectNoLeak<Result>(run: () => Result): Result {
  const before = tf.memory().numTensors;
  const result = run();
  const returned = tf.tensor_util.getTensorsInContainer(result as tf.TensorContainer);
  expect(tf.memory().numTensors - before).toBe(returned.length);
  return result;
}

/** Checks that `run` throws a ThalwegError with the `message`, and leaves no tensors. */
export function expectRefusal(run: () => unknown, message: RegExp): void {
  const error = { name: 'ThalwegError', message: expect.stringMatching(message) };
  expectNoLeak(() => void expect(run).toThrow(expect.objectContaining(error)));
}

/** Checks shape and values, the latter to `tolerance` times the larger of 1 and the expected value. */
export function expectClose(actual: tf.Tensor, expected: tf.Tensor | tf.TensorLike, tolerance = 1e-5): void {
  const wanted = expected instanceof tf.Tensor ? expected : tf.tensor(expected);
  expect(actual.shape).toEqual(wanted.shape);
  const values = actual.dataSync();
  wanted.dataSync().forEach((value, index) => {
    const error = Math.abs(values[index] - value) / Math.max(1, Math.abs(value));
    expect(error, `entry ${index}: ${values[index]} against ${value}`).toBeLessThanOrEqual(tolerance);
  });
}
