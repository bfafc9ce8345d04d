import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { compile, flatten, grad, key, normal, solve, uniform } from '../src/index.js';
import { filterTree, solveTree } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';

const gap = (x, y) => tf.max(tf.abs(tf.sub(x, y))).dataSync()[0];
const FORESTS = {
  'one node': [-1],
  'a chain': [1, 2, 3, 4, 5, 6, 7, 8, -1],
  'two trees': [3, 3, 4, 6, 6, 7, -1, -1],
  'parents that are no later node': [2, 1, 4, 0, 5, 6],
};

/** The same system, as a dense matrix. */
function dense(parents, gains, sources, { transpose }) {
  const n = parents.length;
  const links = tf.tensor2d(parents.map((_, i) => parents.map((parent, j) => Number(parent === i && i > j))));
  const pass = transpose ? tf.transpose(links) : links;
  const right = tf.matMul(pass, tf.reshape(sources, [n, 1]));
  return tf.reshape(solve(tf.sub(tf.eye(n), tf.mul(pass, gains)), right), [n]);
}

onEach([...ENGINES, 'cpu'], (backend) => {
  it.each(Object.keys(FORESTS))('agrees with a dense solve to the second derivative, on %s', (name) => {
    const parents = FORESTS[name];
    const indices = tf.tensor1d(parents, 'int32');
    const given = { gains: uniform(key(1), [parents.length]), sources: normal(key(2), [parents.length]) };
    for (const transpose of [false, true]) {
      const [ours, theirs] = [solveTree.bind(null, indices), dense.bind(null, parents)].map((method) => {
        const value = ({ gains, sources }) => method(gains, sources, { transpose });
        const first = grad((at) => tf.sin(value(at)));
        const second = grad((at) => tf.mul(first(at).gains, first(at).sources));
        return tf.stack([value(given), ...Object.values(first(given)), ...Object.values(second(given))]);
      });
      expect(gap(ours, theirs)).toBeLessThan(1e-4);
    }
  });

  it.skipIf(backend === 'cpu')('compiles to one solve each way, and refuses other shapes', () => {
    const parents = tf.tensor1d(FORESTS['two trees'], 'int32');
    const slopes = compile(grad((x) => tf.square(solveTree(parents, x, x))));
    const { instructions } = slopes.inspect(tf.ones([8]));
    expect(instructions.filter((line) => line.includes('solveTree'))).toHaveLength(2);
    expect(() => solveTree(parents, tf.ones([8]), tf.ones([7]))).toThrow(/one entry for each/);
  });
});

/** The filter by its formula, with one dense solve for each step. */
function stepByStep(parents, { now, before, feedback, initial }, sources, { hold, at }) {
  const received = (gains, known) => dense(parents, gains, known, {});
  let y = initial;
  const sums = tf.unstack(sources, 1).map((source) => {
    const terms = Array.from({ length: hold }, () => {
      const start = y;
      const known = tf.addN([tf.mul(before, received(tf.zerosLike(y), y)), tf.mul(feedback, y), source]);
      y = tf.add(tf.mul(now, received(now, known)), known);
      return at === 'start' ? start : y;
    });
    return tf.addN(terms);
  });
  return { sums: tf.stack(sums, 1), last: y };
}

function filterOn(parents, columns) {
  const [now, before, feedback, initial] = tf.unstack(tf.mul(0.4, uniform(key(1), [4, parents.length])));
  const filter = { now: tf.neg(now), before, feedback: tf.mul(2, feedback), initial };
  return { filter, sources: normal(key(2), [parents.length, columns]) };
}

const joined = (tree) => tf.concat(flatten(tree).leaves.map((x) => tf.reshape(x, [-1])));

onEach([...ENGINES, 'cpu'], (backend) => {
  const parents = FORESTS['two trees'];
  const bothWays = (options) =>
    [filterTree.bind(null, tf.tensor1d(parents, 'int32')), stepByStep.bind(null, parents)].map(
      (method) =>
        ({ filter, sources }) =>
          joined(method(filter, sources, options)),
    );

  it.each(
    [
      [2, 2, 'start'],
      [17, 1, 'end'],
      [1, 19, 'start'],
    ].slice(0, backend === 'cpu' ? 1 : 3),
  )('filters %i columns of %i steps, summed at their %s, with its gradient', (columns, hold, at) => {
    const given = filterOn(parents, columns);
    const [ours, theirs] = bothWays({ hold, at }).map((f) =>
      joined([f(given), grad((x) => tf.sin(f(x)))(given)]),
    );
    expect(gap(ours, theirs)).toBeLessThan(1e-4 * tf.max(tf.abs(theirs)).dataSync()[0]);
  });

  it.skipIf(backend === 'cpu')('compiles to one filter each way', () => {
    const [ours] = bothWays({ hold: 2, at: 'end' });
    const { instructions } = compile(grad((x) => tf.sin(ours(x)))).inspect(filterOn(parents, 3));
    expect(instructions.join().match(/filterTree\w*|host/g)).toEqual(['filterTree', 'filterTreeGradient']);
  });

  it.skipIf(backend !== ENGINES[0])('filters to the second derivative', () => {
    const [ours, theirs] = bothWays({ hold: 2, at: 'end' }).map((f) =>
      joined(grad((x) => tf.square(joined(grad((y) => tf.sin(f(y)))(x))))(filterOn(parents, 1))),
    );
    expect(gap(ours, theirs)).toBeLessThan(1e-4 * tf.max(tf.abs(theirs)).dataSync()[0]);
  });
});
