import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { hostCall, startEngine } from '../src/index.js';
import { trace, traceLoop } from '../src/internal.js';
import { Frame } from '../src/plan/frame.js';

beforeAll(() => startEngine({ threads: 1 }));
beforeEach(() => tf.engine().startScope());
afterEach(() => tf.engine().endScope());

describe('recycling', () => {
  const result = () => tf.add(tf.tensor([1, 2, 3, 4]), 1);
  const churn = () => {
    for (let i = 0; i < 8; i++) tf.mul(tf.tensor([9, 9, 9, 9]), 9);
  };

  it.each([
    ['dataSync', (x) => x.dataSync()],
    ['data', (x) => x.data()],
    ['a reshape', (x) => tf.tidy(() => tf.reshape(x, [2, 2]).dataSync())],
    ['bufferSync', (x) => x.bufferSync().values],
    ['a complex number', (x) => tf.tidy(() => tf.real(tf.complex(x, x)).dataSync())],
    ['a host call', (x) => hostCall('same', [x], [x], (arrays) => arrays)[0].dataSync()],
  ])('never overwrites an array seen through %s', async (_, read) => {
    const x = result();
    const values = await read(x);
    x.dispose();
    churn();
    expect([...values]).toEqual([2, 3, 4, 5]);
  });

  it.each([
    ['a clone', tf.clone],
    ['a slice of everything', (x) => tf.slice(x, 0)],
    ['a complex number', (x) => tf.real(tf.complex(x, x))],
    ['an inherited kernel', (x) => tf.stridedSlice(x, [0], [4], [1])],
  ])('spares the values that %s shares', (_, share) => {
    const shared = tf.tidy(() => share(result()));
    churn();
    expect(shared.arraySync()).toEqual([2, 3, 4, 5]);
  });

  it('never takes the array that a tensor was made from', () => {
    const values = Float32Array.of(1, 2, 3, 4);
    tf.tensor(values).dispose();
    churn();
    expect([...values]).toEqual([1, 2, 3, 4]);
  });
});

describe('inherited kernels', () => {
  it('leave the tensor of a scatter update as it was', () => {
    const x = tf.tensor([1, 2, 3]);
    expect(tf.tensorScatterUpdate(x, tf.tensor([[1]], [1, 1], 'int32'), [9]).arraySync()).toEqual([1, 9, 3]);
    expect(x.arraySync()).toEqual([1, 2, 3]);
  });

  it('take strings, and more axes than the fast forms do', () => {
    expect(tf.concat([tf.tensor(['a']), tf.tensor(['b'])]).arraySync()).toEqual(['a', 'b']);
    const x = tf.reshape(tf.tensor([1, 2]), [1, 1, 1, 1, 1, 1, 1, 1, 2]);
    const [y] = trace(([z]) => [tf.add(z, z)], [x]).run([x]);
    expect([...y.dataSync()]).toEqual([2, 4]);
  });

  it('are refused in a trace if the size of their result depends on values', () => {
    expect(() => trace(([x]) => [tf.unique(x).values], [tf.zeros([3])])).toThrow(/Unique cannot be compiled/);
  });
});

describe('unusual arguments', () => {
  it.each([
    ['a concat of different ranks', (x) => tf.concat([x, tf.ones([2])], 1), /rank of tensors\[1\]/],
    ['a split of negative length', (x) => tf.split(x, [5, -2], 1), /would overflow/],
    ['a split into fractions', (x) => tf.split(x, [1.5, 1.5], 1), /positive integers/],
    ['a slice past the end', (x) => tf.slice(x, [1, 1], [2, 2]), /would overflow/],
    ['a matmul of the wrong shapes', (x) => tf.matMul(x, x), /inner shapes/],
  ])('%s is refused in the words of tfjs', (_, f, message) => {
    const x = tf.ones([2, 3]);
    expect(() => f(x)).toThrow(message);
    expect(() => trace(([y]) => [f(y)].flat(), [x])).toThrow(message);
  });

  it('an axis that is reversed twice stays as it was', () => {
    expect(tf.reverse(tf.tensor([1, 2, 3]), [0, -1]).arraySync()).toEqual([1, 2, 3]);
  });
});

describe('an executable', () => {
  it.each([
    ['too few inputs', () => []],
    ['another shape', () => [tf.zeros([3, 2])]],
    ['another type', () => [tf.zeros([2, 3], 'int32')]],
  ])('refuses %s', (_, inputs) => {
    const executable = trace(([x]) => [tf.exp(x)], [{ shape: [2, 3], dtype: 'float32' }]);
    expect(() => executable.run(inputs())).toThrow(/compiled for \(float32\[2, 3\]\), got/);
  });

  it('cannot hold an array of more than 2³¹ − 1 elements', () => {
    const outer = ([x]) => [tf.mul(x, tf.transpose(x))];
    expect(() => trace(outer, [{ shape: [2 ** 16, 1], dtype: 'float32' }])).toThrow(/at most 2147483647/);
  });
});

it('says so when a disposed tensor is used', () => {
  const x = tf.ones([2]);
  x.dispose();
  expect(() => tf.neg(x)).toThrow(/used after it was disposed/);
});

it('records a loop only inside a trace', () => {
  const spec = { count: 1, guarded: false, carries: [], inputs: [] };
  expect(() => traceLoop(spec, () => ({ carries: [], outputs: [] }))).toThrow(/nothing is being traced/);
});

it('keeps the live blocks of a frame apart, and joins the gaps that they leave', () => {
  const actions = fc.array(fc.tuple(fc.boolean(), fc.integer({ min: 1, max: 300 })), { size: 'medium' });
  const property = fc.property(actions, (list) => {
    const frame = new Frame();
    const live = [];
    for (const [releases, n] of list) {
      if (releases && live.length > 0) {
        frame.release(live.splice(n % live.length, 1)[0]);
        continue;
      }
      const block = frame.allocate(n);
      const overlaps = ({ offset, size }) => offset < block.offset + n && block.offset < offset + size;
      expect(live.filter(overlaps)).toEqual([]);
      expect(block.offset + n).toBeLessThanOrEqual(frame.size);
      live.push(block);
    }
    for (const block of live) frame.release(block);
    expect(frame.allocate(frame.size).offset).toBe(0);
  });
  fc.assert(property, { seed: 1 });
});
