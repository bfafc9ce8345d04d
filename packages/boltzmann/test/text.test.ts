import * as tf from '@tensorflow/tfjs-core';
import { grad, init, key, normal, split } from '@thalweg/tensor';
import { adam, sgd } from '@thalweg/train';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  centeredOptimizer,
  createTextCodec,
  estimateLogZ,
  exactLogZ,
  fitTextCodec,
  fitTextRbm,
  textRbm,
} from '../src/index.js';
import { expectNear, logSumExp, total } from './support.js';

beforeAll(() => init({ threads: 1 }));

describe('the codec', () => {
  test('gives back lines of any script, with no character set aside as filler', () => {
    const lines = ['Zoë', 'Дарья', '山田 太郎', 'ليلى', '🐈𝒳$', 'a\0b'];
    const codec = fitTextCodec(lines);
    expect(codec.maxLength).toBe(5);
    expect(tf.tidy(() => codec.decode(codec.encode(lines)))).toEqual(lines);
  });

  test('takes composed and decomposed spellings, and with lowercase both cases, for one line', () => {
    const codec = fitTextCodec([' ZOE\u0308\t', 'zoë'], { lowercase: true });
    expect(codec).toMatchObject({ alphabet: 'ozë', maxLength: 3, symbols: 4 });
  });

  test('counts what it cannot hold, and refuses to encode it', () => {
    const codec = createTextCodec({ alphabet: 'ab', maxLength: 3 });
    const lines = ['ab', 'abab', 'aéé', ' ', 'a\u200bb', 'b'];
    expect(codec.survey(lines)).toMatchObject({ usable: [0, 5], empty: [3], overlong: [1], unknown: [2, 4] });
    expect(() => codec.encode(lines)).toThrow(
      '1 of 6 lines is empty; 1 of 6 lines is longer than 3 characters; 2 of 6 lines have characters outside the alphabet ("é" ×2, U+200B ×1)',
    );
  });

  test('does not stretch for a stray paragraph, and refuses a file of nothing else', () => {
    expect(fitTextCodec([...Array(200).fill('abc'), 'abcde', 'x'.repeat(50)])).toMatchObject({
      alphabet: 'abcde',
      maxLength: 5,
    });
    expect(() => fitTextCodec(['x'.repeat(500)])).toThrow('one short text on each line');
    expect(() => createTextCodec({ alphabet: 'aba', maxLength: 2 })).toThrow('"a" twice');
  });
});

describe('a small machine, against all of its lines', () => {
  const longer = (lines) => lines.flatMap((line) => [`${line}a`, `${line}b`]);
  const all = [...longer(['']), ...longer(longer([''])), ...longer(longer(longer([''])))];
  let model = null;
  let logs = new Map();
  beforeAll(() => {
    model = textRbm({ key: key(0), codec: createTextCodec({ alphabet: 'ab', maxLength: 3 }), hidden: 3 });
    const keys = split(key(1), 3);
    tf.tidy(() => {
      for (const [i, x] of Object.values(model.machine.parameters).entries())
        x.assign(tf.mul(0.6, normal(keys[i], x.shape)));
    });
    const weights = Array.from(model.freeEnergy(all), (energy) => -energy);
    logs = new Map(all.map((line, i) => [line, weights[i] - logSumExp(weights)]));
    return () => model.dispose();
  });

  test('their probabilities add up to 1, by the exact and the annealed log Z', async () => {
    const logZ = logSumExp(Array.from(model.freeEnergy(all), (energy) => -energy));
    expect(exactLogZ(model.machine)).toBeCloseTo(logZ, 4);
    expectNear((await estimateLogZ(model.machine, { key: key(0), steps: 100 })).logZ, logZ, 0.05);
  });

  test('the visible units have the mean and the mode that their energies give', () =>
    void tf.tidy(() => {
      const { visible, parameters } = model.machine;
      const [rows, s] = [model.codec.encode(all), tf.expandDims(parameters.visibleBias)];
      const chances = tf.softmax(tf.div(visible.energy(rows, s), -0.7));
      const mean = tf.matMul(tf.expandDims(chances), rows);
      expectNear(visible.mean(s, 0.7), mean, 1e-6);
      expectNear(visible.mean(visible.activationFor(mean)), mean, 1e-6);
      expect(model.codec.decode(visible.mode(s))).toEqual([all[tf.argMax(chances).arraySync()]]);
    }));

  test('the pseudo-likelihood sets each position against every line that differs only there', () => {
    const without = (line, position) => [...line.padEnd(3, '$')].with(position, '?').join('');
    const conditional = (line, position) => {
      const rivals = all.filter((other) => without(other, position) === without(line, position));
      return logs.get(line) - logSumExp(rivals.map((other) => logs.get(other)));
    };
    const expected = all.map((line) => total([0, 1, 2].map((position) => conditional(line, position))));
    expectNear([...model.pseudoLogLikelihood(all)], expected, 1e-5);
  });

  test.each([
    [undefined, /./],
    ['b*', /^b/],
    ['?a', /^.a$/],
  ])('lines of the pattern %s come as often as their probabilities say', async (pattern, shape) => {
    const count = 2048;
    const drawn = await model.generate(key(2), count, { steps: 12, pattern });
    const fitting = all.filter((line) => shape.test(line));
    expect(new Set(drawn)).toEqual(new Set(fitting));
    for (const line of fitting) {
      const p = Math.exp(logs.get(line) - logSumExp(fitting.map((other) => logs.get(other))));
      expectNear(
        drawn.filter((other) => other === line).length / count,
        p,
        4 * Math.sqrt((p * (1 - p)) / count),
      );
    }
  });

  test('slow cooling ends in the likeliest state, and nothing leaks', async () => {
    const before = tf.memory().numTensors;
    const drawn = await model.generate(key(3), 128, { steps: 400, temperature: (step) => 0.99 ** step });
    const lowest = tf.tidy(() => {
      const { machine, codec } = model;
      const rows = codec.encode(all);
      return all[
        tf.argMin(machine.energy(rows, machine.hidden.mode(machine.hiddenActivation(rows)))).arraySync()
      ];
    });
    expect(drawn.filter((line) => line === lowest).length).toBeGreaterThan(0.7 * 128);
    await expect(model.generate(key(0), 1, { pattern: 'a*', signal: AbortSignal.abort() })).rejects.toThrow(
      'abort',
    );
    expect(tf.memory().numTensors).toBe(before);
  });

  test.each([
    ['a*b', 'a * before its end'],
    ['abab', 'at most 3 characters'],
    ['\\?', `"?", which is not in the model's alphabet`],
  ])('the pattern %s is refused', (pattern, message) =>
    expect(model.generate(key(0), 1, { pattern })).rejects.toThrow(message),
  );
});

test('training tells the pseudo-likelihood, the gap and the fantasies, and watching changes nothing', async () => {
  const before = tf.memory().numTensors;
  const lines = Array(20).fill(['aaa', 'bbb', 'cc']).flat();
  const run = async (options) => {
    using model = textRbm({ key: key(0), codec: fitTextCodec(lines), hidden: 8, lines });
    await fitTextRbm(model, lines, { key: key(1), epochs: 100, l2: 0.001, ...options });
    return model.freeEnergy(['aaa', 'abb']);
  };
  const reports = [];
  const watched = await run({ validation: ['abb', 'ca'], onEpoch: (report) => reports.push(report) });
  const [first, last] = [reports[0], reports.at(-1)];
  expect(last.pseudoLogLikelihood).toBeGreaterThan(first.pseudoLogLikelihood + 1);
  expect(last.validationPseudoLogLikelihood).toBeLessThan(first.validationPseudoLogLikelihood);
  expect(last.freeEnergyGap).toBeGreaterThan(first.freeEnergyGap + 1);
  expect(last.fantasies.filter((line) => lines.includes(line)).length).toBeGreaterThan(40);
  expect(await run({})).toEqual(watched);
  expect(tf.memory().numTensors).toBe(before);
});

test.each([sgd, adam])(
  'a centred optimiser takes the step of the machine written about its means',
  (create) =>
    void tf.tidy(() => {
      const [mu, lambda] = [tf.tensor([[0.2], [0.9]]), 0.3];
      const plain = ({ weight, visibleBias, hiddenBias }) => ({
        weight,
        visibleBias: tf.sub(visibleBias, tf.mul(lambda, tf.sum(weight, 1))),
        hiddenBias: tf.sub(hiddenBias, tf.sum(tf.mul(mu, weight), 0)),
      });
      const loss = (values) => tf.addN(Object.values(values).map((x) => tf.sum(tf.sin(x))));
      const step = (optimizer, f, at) => optimizer.update(grad(f)(at), optimizer.init(at), at).updates;
      const at = {
        weight: normal(key(0), [2, 3]),
        visibleBias: normal(key(1), [2]),
        hiddenBias: normal(key(2), [3]),
      };
      const inner = create({ learningRate: 0.1 });
      const expected = plain(step(inner, (values) => loss(plain(values)), at));
      const actual = step(centeredOptimizer(inner, { visible: [0.2, 0.9], hidden: lambda }), loss, plain(at));
      for (const name of Object.keys(at)) expectNear(actual[name], expected[name], 1e-6);
    }),
);
