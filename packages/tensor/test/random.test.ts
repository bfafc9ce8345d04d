import * as tf from '@tensorflow/tfjs-core';
import { nativeInstructionSets } from '@thalweg/engine';
import { describe, expect, it } from 'vitest';
import {
  bernoulli,
  categorical,
  compile,
  foldIn,
  init,
  key,
  normal,
  permutation,
  split,
  uniform,
} from '../src/index.js';
import { threefry } from '../src/random/threefry.js';
import { contents, ENGINES, onEach } from './support/backends.js';
import { expectNoLeak, expectRefusal } from './support/gradient-check.js';
import {
  equalShares,
  expectFrequencies,
  expectIndependent,
  expectMean,
  expectUniform,
  mean,
  normalCdf,
} from './support/statistics.js';

// The known answers of Random123 for Threefry-2×32 with 20 rounds.
it.each([
  [
    [0, 0],
    [0, 0],
    [0x6b200159, 0x99ba4efe],
  ],
  [
    [0xffffffff, 0xffffffff],
    [0xffffffff, 0xffffffff],
    [0x1cb996fc, 0xbb002be7],
  ],
  [
    [0x13198a2e, 0x03707344],
    [0x243f6a88, 0x85a308d3],
    [0xc4923a9c, 0x483df7a0],
  ],
])('Threefry of key %j and counter %j is the known answer', (words, counter, answer) => {
  expect(threefry(words, counter).map((word) => word >>> 0)).toEqual(answer);
});

describe('the draws of the cpu backend, which are made in JavaScript', () => {
  const draws = (source) => [
    ...[0, 1, 17, 33, 513, 20_011].flatMap((count) => [normal(source, [count]), uniform(source, [count])]),
    normal(source, []),
    bernoulli(source, 0.3, [5, 7]),
    categorical(source, tf.tensor([0, 1, -1]), 50),
    permutation(source, 50),
    split(source, 3),
    foldIn(source, 2 ** 31 - 1),
  ];
  const all = (f) =>
    JSON.stringify([0, -1, 2 ** 53 - 1].map((seed) => tf.tidy(() => contents(f(key(seed))))));
  const variants = [
    ...nativeInstructionSets().map((instructionSet) => ({ instructionSet })),
    { backend: 'wasm' },
  ];
  let expected: string | undefined;

  it.each(variants)('are those of %j, eager and compiled', async (options) => {
    await init({ backend: 'cpu' });
    expected ??= all(draws);
    await init(options);
    expect([all(draws) === expected, all(compile(draws)) === expected]).toEqual([true, true]);
  });
});

onEach(ENGINES.slice(0, 1), () => {
  const COUNT = 2 ** 17;
  const uniforms = (source, count = COUNT) => uniform(source, [count]).dataSync();
  const normalRanks = (source, count = COUNT) =>
    Float64Array.from(normal(source, [count]).dataSync(), normalCdf);

  describe.each([
    ['uniform', uniforms],
    ['normal', normalRanks],
  ])('%s draws', (_, ranks) => {
    it('have their distribution', () => {
      const values = ranks(key(1));
      expectUniform(values);
      expectFrequencies(
        Int32Array.from(values, (u) => u * 256),
        equalShares(256),
      );
    });

    // Elements 16 apart come from one counter.
    it.each([1, 2, 16, 32, 512])('are independent of those %i places on', (lag) => {
      const values = ranks(key(2));
      const half = (side) => values.filter((_, i) => Math.floor(i / lag) % 2 === side);
      expectIndependent(half(0), half(1));
    });

    it('are independent between related keys', () => {
      const parent = key(0);
      const keys = [parent, key(1), key(2 ** 32), ...split(parent), foldIn(parent, 0), foldIn(parent, 1)];
      const streams = keys.map((source) => ranks(source, 2 ** 14));
      for (const [i, a] of streams.entries()) for (const b of streams.slice(0, i)) expectIndependent(a, b);
    });
  });

  it.each([
    ['seeds', key],
    ['folded steps', (i) => foldIn(key(3), i)],
  ])('the first draws of successive %s are independent', (_, keyOf) => {
    const first = (side) => Array.from({ length: 1500 }, (_, i) => uniforms(keyOf(2 * i + side), 1)[0]);
    expectIndependent(first(0), first(1));
  });

  it('normal draws have the right moments and tails', () => {
    const values = normal(key(4), [2 ** 21]).dataSync();
    expectMean(mean(values), 0, 1, values.length);
    expectMean(
      mean(values, (x) => x * x),
      1,
      2,
      values.length,
    );
    expectMean(
      mean(values, (x) => x * x * x),
      0,
      15,
      values.length,
    );
    expectMean(
      mean(values, (x) => x * x * x * x),
      3,
      96,
      values.length,
    );
    for (const edge of [-4, -3, 3, 4]) {
      const p = normalCdf(-Math.abs(edge));
      expectMean(
        mean(values, (x) => Number(x / edge > 1)),
        p,
        p * (1 - p),
        values.length,
      );
    }
  });

  it('Bernoulli draws are true as often as asked, and independent', () => {
    const draws = bernoulli(key(5), tf.tensor([0, 0.1, 0.7, 1]), [COUNT, 4]);
    const [never, rare, common, always] = tf.unstack(draws, 1).map((column) => column.dataSync());
    expect([mean(never), mean(always)]).toEqual([0, 1]);
    expectFrequencies(
      rare.map((x, i) => 2 * x + common[i]),
      [0.27, 0.63, 0.03, 0.07],
    );
  });

  it('categorical draws follow the softmax of their own row, and never take an impossible class', () => {
    const [p, q] = [
      [0.2, 0.3, 0.5],
      [0.9, 0.09, 0.01],
    ];
    const logits = tf.add(
      tf.log(
        tf.tensor([
          [...p, 0],
          [...q, 0],
        ]),
      ),
      7,
    );
    const [first, second] = tf.unstack(categorical(key(6), logits, COUNT), 1).map((row) => row.dataSync());
    expect([first.includes(3), second.includes(3)]).toEqual([false, false]);
    expectFrequencies(
      first.map((x, i) => 3 * x + second[i]),
      p.flatMap((a) => q.map((b) => a * b)),
    );
  });

  it('every permutation of four is as likely as any other', () => {
    const shuffle = compile((source) => permutation(source, 4));
    const orders = split(key(7), 2400).map((source) => shuffle(source).dataSync().join(''));
    const distinct = [...new Set(orders)];
    expect(distinct.map((order) => [...order].sort().join(''))).toEqual(Array(24).fill('0123'));
    expectFrequencies(
      orders.map((order) => distinct.indexOf(order)),
      equalShares(24),
    );
  });

  it('a long permutation holds each number once, in a place that does not depend on it', () => {
    const order = permutation(key(8), COUNT).dataSync();
    expect(order.toSorted().every((x, i) => x === i)).toBe(true);
    expectIndependent(
      Float64Array.from(order, (x) => x / COUNT),
      Float64Array.from(order, (_, i) => i / COUNT),
    );
  });
});

onEach([ENGINES[0], 'cpu'], () => {
  it('draws leak nothing, also when they are empty', () => {
    const [source, logits, none] = [key(0), tf.zeros([2, 3]), tf.zeros([0, 3])];
    const draws = expectNoLeak(() => [
      normal(source, [2, 0]),
      bernoulli(source, logits),
      categorical(source, logits),
      categorical(source, none),
      categorical(source, logits, 0),
      permutation(source, 0),
    ]);
    expect(draws.map(({ dtype, shape }) => `${dtype}[${shape}]`).join(' ')).toBe(
      'float32[2,0] bool[2,3] int32[2] int32[0] int32[0,2] int32[0]',
    );
  });

  it('bad arguments are named', () => {
    const [source, row] = [key(0), tf.zeros([3])];
    expectRefusal(() => key(0.5), /key: the seed must be a whole number/);
    expectRefusal(() => normal(42, [2]), /normal: expected a key.*key\(seed\)/);
    expectRefusal(() => uniform(source, [-1]), /uniform: the shape must be a list of whole numbers/);
    expectRefusal(() => bernoulli(source, 1.5, [2]), /probability must be a number from 0 to 1/);
    expectRefusal(() => bernoulli(source, row, [2]), /does not broadcast to \[2\]/);
    expectRefusal(() => categorical(source, [0, 1]), /expected float32 logits/);
    expectRefusal(() => permutation(source, -1), /length must be a whole number/);
    expectRefusal(() => foldIn(source, -1), /foldIn: expected a whole number/);
    expectRefusal(() => foldIn(source, row), /or an int32 scalar/);
    expectRefusal(() => split(source, 1.5), /count must be a whole number/);
  });
});
