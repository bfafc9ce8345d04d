import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { startEngine } from '../src/index.js';
import { trace } from '../src/internal.js';
import { Chooser } from './support/builder.js';
import { evaluate, expectSame } from './support/compare.js';
import { MACHINES } from './support/machines.js';

const chooser = new Chooser(1);
const args = [[3, 371], [3, 371], [3, 371], [3, 371], [371]].map((shape) =>
  chooser.data(shape, 'float32', 0),
);

function adam(gradient, earlier, squares, x, { decay = 0, rate = -0.01, peek = () => [] } = {}) {
  const mean = tf.add(tf.mul(earlier, 0.9), tf.mul(gradient, 0.1));
  const peeked = peek(mean);
  const meanSquare = tf.add(tf.mul(tf.abs(squares), 0.99), tf.mul(tf.square(gradient), 0.01));
  const ratio = tf.div(tf.mul(mean, 1.3), tf.add(tf.sqrt(tf.mul(meanSquare, 1.7)), 1e-3));
  const direction = decay ? tf.add(ratio, tf.mul(x, decay)) : ratio;
  return { results: [mean, meanSquare, tf.add(x, tf.mul(0.7, tf.mul(direction, rate))), ...peeked], ratio };
}

const CASES = [
  ['Adam', ['adam'], (g, m, v, x) => adam(g, m, v, x).results],
  [
    'AdamW on a broadcast gradient',
    ['adamW'],
    (_, m, v, x, row) => adam(tf.mul(row, x), m, v, x, { decay: 0.1 }).results,
  ],
  [
    'two steps, whose moments stay in registers',
    ['adam', 'adam'],
    (g, m, v, x) => [adam(x, ...adam(g, m, v, x).results).results[2]],
  ],
  ['a rate for each column', [], (g, m, v, x, rate) => adam(g, m, v, x, { rate }).results],
  [
    'a mean that is read early',
    [],
    (g, m, v, x) => adam(g, m, v, x, { peek: (mean) => [tf.exp(mean)] }).results,
  ],
  ['an intermediate value that is wanted', [], (g, m, v, x) => Object.values(adam(g, m, v, x)).flat()],
];

describe.each(MACHINES)('compound steps on %s keep the bits of their operations', (_, options) => {
  it.each(CASES)('for %s', async (_, compounds, f) => {
    await startEngine({ ...options, threads: 1 });
    const flat = (inputs) => f(...inputs);
    const { run, summary } = trace(flat, args);
    expect(summary.instructions.join(' ').match(/adamW?/g) ?? []).toEqual(compounds);
    expectSame(evaluate(run, args), evaluate(flat, args));
  });
});
