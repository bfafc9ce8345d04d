import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it, vi } from 'vitest';
import { compile, foldIn, init, key, normal, split } from '../src/index.js';
import { contents, ENGINES, onEach } from './support/backends.js';
import { expectClose, expectNoLeak, expectRefusal, weights } from './support/gradient-check.js';

onEach([...ENGINES, 'cpu'], () => {
  it('takes and gives trees, with fixed values left in place', () => {
    const f = ({ a, rest: [b, label] }) => ({ total: tf.add(a, b), more: [tf.less(a, b), label, null] });
    const tree = { a: tf.tensor([1, 5]), rest: [tf.scalar(2), 'name'] };
    expect(contents(expectNoLeak(() => compile(f)(tree)))).toEqual(contents(f(tree)));
  });

  it('gives results that can each be disposed alone', () => {
    const [x, constant] = [tf.tensor([1, 2]), tf.tensor([3])];
    const f = compile((y) => [y, y, constant]);
    const [first, second, third] = expectNoLeak(() => f(x));
    tf.dispose([first, third]);
    expect([second, x, f(x)[2]].map((y) => y.arraySync())).toEqual([[1, 2], [1, 2], [3]]);
  });

  it('takes and gives keys, which own no tensor', () => {
    const f = (parent, step) => {
      const [first, second] = split(parent);
      return { next: foldIn(first, step), noise: normal(second, [3]) };
    };
    const fast = compile(f);
    for (const seed of [1, 2]) {
      const step = tf.scalar(seed, 'int32');
      expect(contents(expectNoLeak(() => fast(key(seed), step)))).toEqual(contents(f(key(seed), step)));
    }
  });

  it('passes complex and empty tensors', () => {
    const f = (z, empty) => [tf.mul(z, z), z, tf.exp(empty), tf.sum(empty, 0)];
    const args = [tf.complex([1, 2], [3, 4]), tf.zeros([0, 2])];
    expect(contents(compile(f)(...args))).toEqual(contents(f(...args)));
  });

  it('reads variables afresh, and assigns them in order', () => {
    const [a, b] = [tf.variable(tf.scalar(1)), tf.variable(tf.scalar(1))];
    const fibonacci = compile(() => {
      const [before, sum] = [tf.clone(a), tf.add(a, b)];
      a.assign(b);
      b.assign(sum);
      return [before, b];
    });
    expectNoLeak(fibonacci);
    expect(fibonacci().map((x) => x.arraySync())).toEqual([1, 3]);
    a.assign(tf.scalar(10));
    expect(fibonacci().map((x) => x.arraySync())).toEqual([10, 13]);
  });

  it.each(['sgd', 'momentum', 'adam', 'adamax', 'rmsprop', 'adagrad', 'adadelta'])(
    'trains with tf.train.%s',
    (name) => {
      const train = (wrap) => {
        const w = tf.variable(weights([3, 1], 1));
        const optimizer = tf.train[name](0.1, 0.9);
        const step = (x) => optimizer.minimize(() => tf.mean(tf.square(tf.matMul(x, w))), true, [w]);
        step(weights([4, 3], 0));
        const fast = wrap(step);
        const losses = [1, 2, 3].map((seed) => fast(weights([4, 3], seed)));
        return tf.concat([tf.stack(losses), tf.reshape(w, [3])]);
      };
      expectClose(
        train(compile),
        train((f) => f),
        1e-6,
      );
    },
  );

  it('can be differentiated twice, and can differentiate', () => {
    const cube = compile((x) => tf.mul(x, tf.square(x)));
    const x = tf.scalar(2);
    cube(x);
    expect(expectNoLeak(() => tf.grad(tf.grad(cube))(x)).arraySync()).toBe(12);
    expect(expectNoLeak(() => compile(tf.grad(tf.grad(cube)))(x)).arraySync()).toBe(12);
  });
});

onEach([...ENGINES, 'cpu'], (backend) => {
  it('traces for each new shape, type and fixed argument, and not for new values', () => {
    const f = vi.fn((x, times) => tf.mul(x, times));
    const fast = compile(f);
    const traces = (x, times) => {
      f.mockClear();
      expectClose(fast(x, times), tf.mul(x, times), 0);
      return f.mock.calls.length > 0;
    };
    expect(traces(tf.tensor([1, 2]), 2)).toBe(true);
    expect(traces(tf.tensor([1, 2]), 3)).toBe(true);
    expect(traces(tf.tensor([[1, 2]]), 2)).toBe(true);
    expect(traces(tf.tensor([1, 2], [2], 'int32'), 2)).toBe(true);
    expect(traces(tf.tensor([5, 6]), 2)).toBe(false);
  });

  it('keeps the 32 plans that were used last', () => {
    const f = vi.fn((n) => tf.scalar(n));
    const fast = compile(f);
    for (let n = 1; n <= 32; n++) [0, n].forEach((m) => void fast(m));
    f.mockClear();
    [0, 2, 1].forEach((n) => void fast(n));
    expect(new Set(f.mock.calls.flat())).toEqual(new Set([1]));
  });

  it.skipIf(backend === 'cpu')('fuses a compiled function into the one that calls it', () => {
    const inner = compile((x) => tf.exp(x));
    expect(compile((x) => tf.sin(inner(x))).inspect(tf.zeros([5])).instructions).toEqual(['[5] exp sin']);
  });

  it('outlives the constants that it captured', () => {
    const constant = tf.add(tf.tensor([1, 2]), 1);
    const f = compile((x) => tf.add(x, constant));
    f(tf.zeros([2]));
    constant.dispose();
    expect(f(tf.mul(tf.ones([2]), 10)).arraySync()).toEqual([12, 13]);
  });

  it('lets a trace read what it computed from constants', () => {
    const f = compile((x) =>
      tf.mul(
        x,
        tf
          .transpose(
            tf.add(
              tf.tensor([
                [1, 2],
                [3, 4],
              ]),
              1,
            ),
          )
          .dataSync()[1],
      ),
    );
    expect(f(tf.scalar(2)).arraySync()).toBe(8);
  });

  describe('refuses', () => {
    it.each([
      ['to read a traced value', (x) => tf.mul(x, x.dataSync()[0]), /no values to read/],
      ['tf.randomNormal', (x) => tf.add(x, tf.randomNormal([64])), /normal\(key, shape\)/],
      ['tf.dropout', (x) => tf.dropout(x, 0.5), /two runs of the function differed/],
      ['tf.multinomial', (x) => tf.multinomial(x, 2), /two runs of the function differed/],
      ['Math.random', (x) => tf.leakyRelu(x, Math.random()), /two runs of the function differed/],
      ['a random fixed result', (x) => ({ x, noise: Math.random() }), /two runs of the function differed/],
      ['a promise', async (x) => x, /must be synchronous/],
      ['strings', () => tf.tensor(['a']), /string tensors/],
    ])('%s, and leaks nothing', (_, f, message) => {
      const x = tf.ones([64]);
      expectRefusal(() => compile(f)(x), message);
    });

    it('to make a variable, and leaves none without values', () => {
      const x = tf.ones([2]);
      expectRefusal(() => compile((y) => tf.add(y, tf.variable(y)))(x), /made or disposed a variable/);
      expect(tf.engine().registeredVariables).toEqual({});
    });

    it('a traced tensor that was kept', () => {
      let kept: tf.Tensor;
      compile((x) => {
        kept = tf.keep(tf.exp(x));
        return x;
      })(tf.ones([2]));
      for (const use of [() => kept.dataSync(), () => tf.neg(kept), compile(() => tf.neg(kept))]) {
        expectRefusal(use, /kept after its function or loop ended/);
      }
    });

    it('a disposed argument or variable', () => {
      const [x, w] = [tf.ones([2]), tf.variable(tf.ones([2]))];
      const f = compile((y) => tf.mul(y, w));
      f(x);
      x.dispose();
      expectRefusal(() => f(x), /has been disposed/);
      const y = tf.ones([2]);
      w.dispose();
      expectRefusal(() => f(y), /has been disposed/);
    });

    it.skipIf(backend === 'cpu').each([3, -1])('to gather at %i of 3, and runs again afterwards', (index) => {
      const f = compile((x, indices) => tf.gather(tf.exp(x), indices));
      const [x, bad] = [tf.zeros([3]), tf.tensor1d([0, index], 'int32')];
      for (const g of [f, tf.gather]) expectRefusal(() => g(x, bad), /index -?\d is not in \[0, 2\]/);
      expect(f(x, tf.tensor1d([0, 2], 'int32')).arraySync()).toEqual([1, 1]);
    });
  });

  it('leaves variables as they were if the function throws', () => {
    const w = tf.variable(tf.tensor([1, 2]));
    const f = compile(() => {
      w.assign(tf.exp(w));
      throw new RangeError('mine');
    });
    expectNoLeak(() => void expect(f).toThrow(RangeError));
    expect(w.arraySync()).toEqual([1, 2]);
  });

  it('traces under tf.profile and tf.time', async () => {
    const x = tf.tensor([0, 0]);
    const run = () => compile((y) => tf.cumsum(tf.exp(y)))(x);
    const profile = await tf.profile(() => tf.neg(run()));
    expect(profile.result.arraySync()).toEqual([-1, -2]);
    expect(profile.kernelNames).toContain('Neg');
    expect(profile.kernelNames.includes('Exp')).toBe(backend === 'cpu');
    expect(await tf.time(run)).toHaveProperty('kernelMs');
  });

  it('keeps tensors, variables and plans when init switches the backend', async () => {
    const [x, total] = [tf.add(tf.tensor([1, 2]), 1), tf.variable(tf.zeros([2]))];
    const accumulate = (y) => total.assign(tf.add(total, y));
    const early = compile(accumulate);
    for (const other of [backend, 'cpu', ...ENGINES, 'cpu', backend]) {
      await init({ backend: other, threads: 1 });
      for (const f of [compile(accumulate), early]) expectNoLeak(() => f(x));
    }
    const calls = 2 * (ENGINES.length + 4);
    expect(total.arraySync()).toEqual([2 * calls, 3 * calls]);
  });
});
