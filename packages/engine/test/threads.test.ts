import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { describe, it } from 'vitest';
import { startEngine } from '../src/index.js';
import { DRAW_KERNEL, trace } from '../src/internal.js';
import { Chooser } from './support/builder.js';
import { evaluate, expectReproduced, expectSame, runCompiled } from './support/compare.js';
import { MACHINES } from './support/machines.js';
import { randomPrograms } from './support/random-programs.js';

const layer = (x, w, bias) => tf.relu(tf.add(tf.matMul(x, w), bias));
const rows = (count, of) => tf.tensor1d(Int32Array.from({ length: count }, (_, i) => (i * 7919) % of));

/** Each is large enough to be cut into several tasks, in a way of its own. The number is the length of its sums. */
const CASES = [
  ['a map with broadcasts', 0, '301x523 523 301x1', (x, y, z) => tf.mul(tf.add(x, y), z)],
  ['a transpose', 0, '67x31x53', (x) => tf.transpose(x, [2, 0, 1])],
  ['a concat', 0, '517x131 517x70', (x, y) => tf.concat([x, y], 1)],
  ['a tall matmul', 34, '601x33 33x37 37', layer],
  ['a wide matmul', 66, '3x65 65x2001 2001', layer],
  ['a deep matmul', 601, '13x600 600x71 71', layer],
  ['a batch of matmuls', 40, '5x41x39 5x39x83 83', layer],
  ['a transposed matmul', 300, '300x19 131x300', (x, y) => tf.matMul(x, y, true, true)],
  ['sums of rows', 523, '301x523', (x) => tf.sum(x, 1)],
  ['sums of columns', 301, '301x523', (x) => tf.sum(x, 0)],
  ['a sum of everything', 157423, '301x523', (x) => tf.sum(x)],
  ['partial sums', 700, '8x700x24', (x) => tf.sum(tf.abs(x), 1)],
  ['a long product', 2100, '2100x19 2100x35', (x, y) => tf.matMul(x, y, true)],
  ['an argMax', 0, '2x301x259', (x) => tf.argMax(x, 1)],
  ['a gather', 0, '97x35', (x) => tf.gather(x, rows(3001, 97))],
] as const;

const chooser = new Chooser(1);
const steps = CASES.map(([name, terms, shapes, apply]) => {
  const args = shapes.split(' ').map((shape) => chooser.data(shape.split('x').map(Number), 'float32', 0));
  return { name, terms: terms || undefined, args, apply };
});

const largeShapes = fc.tuple(fc.constantFrom(129, 256, 301), fc.constantFrom(128, 211));
const programs = fc.sample(randomPrograms(largeShapes), { seed: 1, numRuns: 4 });

function compiled({ apply, args }) {
  const executable = trace((inputs) => [apply(...inputs)], args);
  return evaluate(executable.run, args);
}

function draws() {
  const attrs = { distribution: 'normal', shape: [100_003] };
  return evaluate(() => tf.engine().runKernel(DRAW_KERNEL, { key: rows(2, 5) }, attrs), []);
}

describe.each(MACHINES)('on %s', (_, options) => {
  it('large operations on three threads agree with the cpu backend', async () => {
    await startEngine({ ...options, threads: 3 });
    const observations = steps.map((step) => ({ ...step, results: compiled(step) }));
    await tf.setBackend('cpu');
    observations.forEach(expectReproduced);
  });

  it('one, two and three threads give the same bits', async () => {
    const results = [];
    for (const threads of [1, 2, 3]) {
      await startEngine({ ...options, threads });
      results.push([...programs.flatMap(runCompiled), ...steps.flatMap(compiled), ...draws()]);
    }
    expectSame(results[1], results[0], 'two threads');
    expectSame(results[2], results[0], 'three threads');
  });
});
