import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { type BackendName, compile, flatten, init, key, mapTree, normal, scoped } from '@thalweg/tensor';
import { ensureInit, type KernelObserver, observeKernels } from '@thalweg/tensor/internal';

/** What an interface promises, as named checks that throw. It fits `test.each`. Call `init()` before running it. */
export type Contract = [promise: string, check: () => unknown][];

/** The reference first, then the builds of the engine that this machine has. */
const BACKENDS: readonly BackendName[] =
  (await init()).backend === 'native' ? ['cpu', 'wasm', 'native'] : ['cpu', 'wasm'];

/** The numbers of a tree of tensors, typed arrays and numbers, with a record's fields in the order of their names. */
function numbersOf(value: unknown): number[] {
  if (typeof value === 'number') return [value];
  if (value instanceof tf.Tensor) return [...value.dataSync()];
  if (ArrayBuffer.isView(value)) return [...(value as Float32Array)];
  if (Array.isArray(value)) return value.flatMap(numbersOf);
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value)
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([, field]) => numbersOf(field));
}

/** Holds each number of a tree to within `tolerance` × max(1, |expected|). NaN is close to nothing. */
export function expectClose(actual: unknown, expected: unknown, tolerance = 1e-5): void {
  const [given, wanted] = [numbersOf(actual), numbersOf(expected)];
  assert.ok(wanted.length > 0, 'There is nothing to compare.');
  assert.equal(given.length, wanted.length, `Expected ${wanted.length} numbers, got ${given.length}.`);
  for (const [i, value] of wanted.entries()) {
    const isClose = Math.abs(given[i] - value) <= tolerance * Math.max(1, Math.abs(value));
    assert.ok(isClose, `Number ${i} is ${given[i]}, which is not within ${tolerance} of ${value}.`);
  }
}

/** Disposing what `call` returns must bring the count of tensors back to what it was: no more, and no fewer. */
export function expectNoLeak(call: () => unknown): void {
  const before = tf.memory().numTensors;
  tf.dispose(flatten(call()).leaves);
  assert.equal(tf.memory().numTensors - before, 0, 'The count of tensors changed.');
}

/** Under an observer nothing is compiled. */
const IDLE: KernelObserver = { onKernel() {}, onRead() {} };

/**
 * Holds what `compute` gives on the engine, and on the active backend if that is another, to what it gives uncompiled on
 * tfjs's cpu backend. It ends on that other backend, or else on the default one.
 */
export async function expectSameOnEveryBackend(compute: () => unknown, tolerance = 1e-4): Promise<void> {
  const { backend: active } = await ensureInit();
  const other = BACKENDS.includes(active) ? undefined : active;
  const run = (): number[] => scoped(() => numbersOf(compute()));
  const results: number[][] = [];
  try {
    for (const backend of other ? [...BACKENDS, other] : BACKENDS) {
      await init({ backend });
      results.push(backend === 'cpu' ? observeKernels(IDLE, run) : run());
    }
  } finally {
    await init({ backend: other });
  }
  for (const result of results.slice(1)) expectClose(result, results[0], tolerance);
}

/** The plan is made on other values than it is checked on, so nothing of the arguments may be frozen into it. */
export function expectCompiles<Args extends unknown[]>(f: (...args: Args) => unknown, ...args: Args): void {
  const compiled = compile(f);
  compiled(...mapTree((x) => (x.dtype === 'float32' ? tf.mul(x, 0.5) : x), args));
  expectClose(compiled(...args), f(...args), 1e-4);
}

/** Holds a gradient to a central difference of the scalar `f` along a random direction. */
export function expectGradient(f: (x: tf.Tensor) => tf.Tensor, x: tf.Tensor, gradient: tf.Tensor): void {
  const h = 1e-3;
  const direction = draw(99, x.shape);
  const at = (offset: number): number => f(tf.add(x, tf.mul(direction, offset))).dataSync()[0];
  assert.deepEqual(gradient.shape, x.shape);
  expectClose(tf.sum(tf.mul(gradient, direction)), (at(h) - at(-h)) / (2 * h), 1e-2);
}

/** A loss must have a gradient to learn from: one that is finite, and not zero for every parameter. */
export function expectUsableGradient(gradient: Readonly<Record<string, tf.Tensor>>): void {
  const [size] = tf.addN(Object.values(gradient).map((part) => tf.sum(tf.abs(part)))).dataSync();
  assert.ok(size > 0 && Number.isFinite(size), `The gradient's size is ${size}.`);
}

export function draw(seed: number, shape: readonly number[]): tf.Tensor {
  return normal(key(seed), shape);
}

/** The shapes and types of a tree's tensors, and its structure. */
export function formOf(tree: unknown): string {
  const { leaves, signature } = flatten(tree);
  return `${signature} ${leaves.map(({ dtype, shape }) => `${dtype}[${shape}]`)}`;
}

/** Makes a contract of checks that each run in a scope, so they need not dispose anything. */
export function contract(checks: Readonly<Record<string, () => unknown>>): Contract {
  return Object.entries(checks).map(([promise, check]) => [promise, () => scoped(check)]);
}

/** The promise that every contract on tensors ends with. */
export function agreement(compute: () => unknown): Contract {
  return [['gives the same on every backend', () => expectSameOnEveryBackend(compute)]];
}

/** Runs `use` on something newly made, and then disposes that if it owns anything. */
export function withNew<Subject extends object, Result>(
  make: () => Subject,
  use: (subject: Subject) => Result,
): Result {
  const subject = make();
  try {
    return use(subject);
  } finally {
    (subject as { dispose?(): void }).dispose?.();
  }
}
