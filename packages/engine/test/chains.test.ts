import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { startEngine } from '../src/index.js';
import { trace, traceLoop } from '../src/internal.js';
import { withChains } from '../src/plan/chains.js';
import { Chooser } from './support/builder.js';
import { evaluate, expectSame } from './support/compare.js';
import { MACHINES } from './support/machines.js';

const chooser = new Chooser(1);
/** Whole strips, narrower ones, and a ragged end. */
const SHAPE = [131, 37];
const args = [SHAPE, SHAPE, SHAPE, [37], [131, 1], []].map((shape) => chooser.data(shape, 'float32', 0));

const OPERATIONS = [tf.add, tf.sub, tf.mul, tf.mul, tf.mul, tf.div, tf.maximum];
const UNARY = [tf.neg, tf.abs, tf.square, tf.square, tf.tanh];

/** Arithmetic that mostly goes on from its last few values, and gives some of them. */
function randomFormula() {
  const back = () => -chooser.oneOf([1, 1, 1, 2, 2, 3, 6]);
  const steps = Array.from({ length: 40 }, () => {
    const operation = chooser.oneOf(chooser.chance(0.2) ? UNARY : OPERATIONS);
    const places = chooser.shuffled([back(), chooser.chance() ? back() : chooser.between(0, 5)]);
    return { operation, places, isGiven: chooser.chance(0.15) };
  });
  return (inputs) => {
    const values = [...inputs];
    for (const { operation, places } of steps) values.push(operation(...places.map((i) => values.at(i))));
    return values.slice(inputs.length).filter((_, i) => steps[i].isGiven || i === steps.length - 1);
  };
}
const formulas = Array.from({ length: 8 }, randomFormula);

const LOOPS = {
  'element by element': ([x, v], [a, , , row, column]) => [
    tf.add(x, tf.mul(v, row)),
    tf.sub(tf.mul(v, column), tf.mul(a, x)),
  ],
  'with carries that change places': ([x, v]) => [tf.sub(v, x), tf.mul(x, tf.tanh(tf.sub(v, x)))],
  'with elements that read others': ([x, v]) => {
    const next = tf.add(x, tf.reverse(v));
    return [next, tf.mul(next, 0.5)];
  },
};

describe.each(MACHINES)('on %s', (_, options) => {
  it('chains keep the bits of their operations', async () => {
    await startEngine({ ...options, threads: 1 });
    for (const f of formulas) expectSame(evaluate(trace(f, args).run, args), evaluate(f, args));
  });

  it.each(Object.entries(LOOPS))('a loop of one map, %s, gives what its steps do', async (_, step) => {
    await startEngine({ ...options, threads: 2 });
    const count = 5;
    const looped = (inputs) => {
      const spec = { count, guarded: false, carries: inputs.slice(1, 3), inputs: [] };
      return traceLoop(spec, (_, carries) => ({ carries: step(carries, inputs), outputs: [] })).carries;
    };
    const unrolled = (inputs) =>
      Array.from({ length: count }).reduce((carries) => step(carries, inputs), inputs.slice(1, 3));
    expectSame(evaluate(trace(looped, args).run, args), evaluate(unrolled, args));
  });
});

it('a chain stores only what is read from memory later', () => {
  const steps = [
    { operation: 'add', results: [3], args: [0, 1] },
    { operation: 'mul', results: [4], args: [3, 3] },
    { operation: 'sub', results: [2], args: [3, 4] },
  ];
  expect(withChains(steps, 512, 3)).toEqual([
    { operation: 'thenAdd', results: [3], args: [0, 1] },
    { operation: 'thenSquare', results: [63], args: [63] },
    { operation: 'thenSubFrom', results: [2], args: [63, 3] },
  ]);
});
