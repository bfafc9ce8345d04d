import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { compile, foldIn, grad, init, key, normal, permutation, scan, whileLoop } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import { simulate } from './ranks.js';

await init({ threads: 1 });

const ROWS = 7;
const [x, w] = [normal(key(1), [ROWS, 4]), normal(key(2), [4, 4])];
const layer = (rows, weight) => tf.tanh(tf.matMul(rows, weight));
const total = (y) => tf.mean(tf.square(y));

/** A loss, and how many messages its gradient takes, if that is the point. */
const LOSSES = {
  'a network': [(x, w) => total(layer(layer(x, w), w)), 1],
  'a penalty beside the rows': [(x, w) => tf.add(total(layer(x, w)), tf.sum(tf.square(w))), 1],
  noise: [(x, w, k) => total(layer(tf.add(x, normal(k, x.shape)), w)), 1],
  'rows that are generated': [(x, w, k) => tf.sub(total(layer(normal(k, [5, 4]), w)), total(layer(x, w))), 1],
  'rows folded into another axis': [
    (x, w) => total(layer(tf.reshape(tf.transpose(tf.stack([x, tf.neg(x), x], 1), [1, 0, 2]), [-1, 4]), w)),
    1,
  ],
  'batches joined and parted': [
    (x, w, k) => {
      const [real, fake] = tf.split(layer(tf.concat([x, normal(k, [5, 4])]), w), [ROWS, 5]);
      return tf.sub(total(real), total(fake));
    },
    1,
  ],
  'a convolution': [
    (x, w) =>
      total(
        tf.maxPool(
          tf.conv2d(tf.reshape(x, [-1, 2, 2, 1]), tf.reshape(w, [2, 2, 1, 4]), 1, 'same'),
          2,
          1,
          'valid',
        ),
      ),
    1,
  ],
  'batch statistics': [
    (x, w) => {
      const { mean, variance } = tf.moments(layer(x, w), 0);
      return tf.mean(tf.pow(tf.div(tf.sub(layer(x, w), mean), tf.sqrt(variance)), 3));
    },
  ],
  'all pairs of rows': [(x, w) => tf.mean(tf.logSumExp(tf.matMul(layer(x, w), x, false, true), 0))],
  'shuffled rows': [(x, w, k) => total(tf.sub(layer(x, w), tf.gather(x, permutation(k, ROWS))))],
  'neighbouring rows': [
    (x, w) => total(tf.sub(tf.slice(layer(x, w), 1), tf.cumsum(tf.slice(x, 0, ROWS - 1)))),
  ],
  'a loop over the rows': [
    (x, w) =>
      total(
        scan((h, _, row) => ({ state: tf.tanh(tf.add(h, row)) }), tf.zeros([4]), { inputs: layer(x, w) })
          .state,
      ),
  ],
};

function expectOneResult(size, f) {
  const expected = compile(f)(x, w, key(3));
  const { results, messages } = simulate(size, (cluster) => {
    const shared = compile((rows, ...rest) => cluster.shareRows(rows, () => f(rows, ...rest)));
    return () => shared(x, w, key(3));
  });
  for (const result of results)
    for (const [i, part] of expected.entries()) expectClose(result[i], part, 1e-4);
  return messages;
}

describe('three ranks with unequal shares', () => {
  test.each(Object.entries(LOSSES))('get the gradient that one gets, of %s', (_, [loss, count]) => {
    const messages = expectOneResult(3, (x, w, k) => [loss(x, w, k), grad((at) => loss(x, at, k))(w)]);
    if (count) expect(messages).toHaveLength(count);
  });

  test('move persistent chains with no message until their end', () => {
    const messages = expectOneResult(3, (_, w, k) => {
      const step = (chains, i) => ({ state: tf.add(layer(chains, w), normal(foldIn(k, i), chains.shape)) });
      return [scan(step, tf.tile(w, [2, 1]), { length: 4 }).state];
    });
    expect(messages.map((round) => round.map(([share]) => share.length / 4))).toEqual([[2, 3, 3]]);
  });

  test('end a loop together, whose condition crosses the rows', () => {
    expectOneResult(3, (x) => [
      whileLoop(
        (y) => tf.less(tf.max(y), 9),
        (y) => tf.add(y, total(y)),
        x,
      ),
    ]);
  });
});

test('more ranks than rows each do all the work', () => {
  expect(expectOneResult(ROWS + 1, (x, w) => [total(layer(x, w))])).toEqual([]);
});

test('a trainer on a cluster takes the step of one process, running statistics included', () => {
  const stepOn = (cluster) => {
    const parameters = { weight: tf.variable(w), running: tf.variable(tf.zeros([4]), false) };
    const objective = (k, rows) => {
      const y = layer(tf.add(rows, normal(k, rows.shape)), parameters.weight);
      parameters.running.assign(tf.mean(y, 0));
      return total(y);
    };
    const trainer = createTrainer({
      parameters,
      objective,
      optimizer: adam({ learningRate: 0.1 }),
      key: key(0),
      cluster,
    });
    return () => [tf.scalar(trainer.step(x).loss), parameters.weight, parameters.running];
  };
  const expected = stepOn(undefined)();
  for (const result of simulate(2, stepOn).results)
    for (const [i, part] of expected.entries()) expectClose(result[i], part, 1e-5);
});

test('shareRows refuses a gradient through it, and ranks that compute different things', () => {
  const through = (cluster) => () => grad((rows) => cluster.shareRows(rows, () => total(rows)))(x);
  expect(() => simulate(2, through)).toThrow('no gradient passes through it');
  const astray = ({ rank, shareRows }) => {
    const sum = compile((rows) =>
      shareRows(rows, () => tf.sum(tf.reshape(rows, rank ? [-1, 4] : [-1, 2, 2]), 0)),
    );
    return () => sum(x);
  };
  expect(() => simulate(2, astray)).toThrow('the ranks are computing different things');
});
