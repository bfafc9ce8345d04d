import * as tf from '@tensorflow/tfjs-core';
import { objectiveContract } from '@thalweg/contracts';
import { tableFromRecords } from '@thalweg/data';
import { init, key, valueAndGrad } from '@thalweg/tensor';
import { chain, clipParameters, createCheckpoints, createTrainer, memoryStore, sgd } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import {
  bernoulliRbm,
  createRbmTrainer,
  dataChains,
  exactLogZ,
  fitRbm,
  gaussianUnits,
  persistentChains,
  randomHiddenChains,
  randomVisibleChains,
  rbm,
  rbmObjective,
  temperedChains,
} from '../src/index.js';
import peers from './fixtures/rbm.json' with { type: 'json' };
import { barsAndStripes, enumerate, expectNear, misfit, randomMachine, total, values } from './support.js';

await init();

const weightsOf = ({ parameters }) => Object.values(parameters).map(values);
const gradientOf = (machine, objective, batch, state = objective.init(key(0), batch)) =>
  valueAndGrad(() => objective.evaluate(key(1), batch, state).loss)({ ...machine.parameters }).grad;
const data = [
  [1, 0, 1],
  [0, 0, 1],
  [1, 1, 0],
];

describe('the objective', () => {
  const make = () => {
    const machine = randomMachine(gaussianUnits(3, { learnDeviation: true }), 2);
    const sampler = temperedChains({ temperatures: 3 });
    return { ...machine, objective: rbmObjective(machine, { sampler, centering: true, l1: 0.1 }) };
  };
  test.each(objectiveContract(make, [4, 3]))('%s', (_, check) => check());

  test.each([
    ['binary', 3],
    ['Gaussian', gaussianUnits(3, { deviation: 1.3, learnDeviation: true })],
  ])('has the slopes of the exact penalised likelihood, for %s units', (_, visible) => {
    using machine = randomMachine(visible, 2, 0.6);
    tf.tidy(() => {
      const batch = tf.tensor2d(data);
      const negative = { visible: machine.generate(key(2), 40_000, { steps: 15 }) };
      const slopes = gradientOf(machine, rbmObjective(machine, { l1: 0.2, l2: 0.3 }), {
        data: batch,
        negative,
      });
      const loss = (moved) =>
        total(values(moved.freeEnergy(batch))) / 3 +
        exactLogZ(moved) +
        total(values(moved.parameters.weight).map((w) => 0.2 * Math.abs(w) + 0.15 * w * w));
      for (const [name, x] of Object.entries(machine.parameters)) {
        const at = (i, shift) =>
          loss(
            machine.withParameters({ [name]: tf.tensor(values(x).with(i, values(x)[i] + shift), x.shape) }),
          );
        expectNear(
          slopes[name],
          values(x).map((_, i) => (at(i, 0.002) - at(i, -0.002)) / 0.004),
          0.03,
        );
      }
    });
  });

  test('is centred as its formula says, with each phase averaged over its own rows', () => {
    using machine = randomMachine(3, 2);
    tf.tidy(() => {
      const batch = {
        data: tf.tensor2d(data),
        negative: {
          visible: tf.tensor2d([
            [0, 1, 1],
            [0, 0, 0],
          ]),
        },
      };
      const [mu, lambda] = [batch.data, machine.hiddenMean(batch.data)].map((x) => tf.mean(x, 0, true));
      const gap = (f) =>
        tf.sub(
          ...[batch.negative.visible, batch.data].map((v) => tf.div(f(v, machine.hiddenMean(v)), v.shape[0])),
        );
      const weight = tf.add(
        gap((v, h) => tf.matMul(tf.sub(v, mu), tf.sub(h, lambda), true)),
        tf.mul(0.1, machine.parameters.weight),
      );
      const slopes = gradientOf(machine, rbmObjective(machine, { centering: true, l2: 0.1 }), batch);
      expectNear(slopes.weight, weight, 1e-6);
      const { metrics } = rbmObjective(machine).evaluate(key(1), batch, { chains: null });
      expectNear(metrics.dataEnergy, tf.mean(machine.freeEnergy(batch.data)), 1e-6);
      expectNear(
        slopes.visibleBias,
        tf.sub(
          gap((v) => tf.sum(v, 0)),
          tf.matMul(lambda, weight, false, true),
        ),
        1e-6,
      );
      expectNear(
        slopes.hiddenBias,
        tf.sub(
          gap((_, h) => tf.sum(h, 0)),
          tf.matMul(mu, weight),
        ),
        1e-6,
      );
    });
  });

  test('trains the same under other names for its parameters', () => {
    const after = (rename) => {
      using machine = randomMachine(3, 2);
      const parameters = Object.fromEntries(
        Object.entries(machine.parameters).map(([name, x]) => [rename(name), x]),
      );
      using trainer = createTrainer({
        parameters,
        objective: rbmObjective(machine),
        optimizer: sgd({ learningRate: 1 }),
        key: key(0),
      });
      tf.tidy(() => void trainer.stepThrough(tf.tensor3d([data, data])));
      return weightsOf(machine).flat();
    };
    expectNear(
      after((name) => `top.${name}`),
      after((name) => name),
      1e-6,
    );
  });
});

test.each([
  ['data', dataChains({ steps: 30 }), 1],
  ['random visible', randomVisibleChains({ steps: 30 }), 1],
  ['random hidden', randomHiddenChains({ steps: 30 }), 1],
  ['persistent', persistentChains({ steps: 3 }), 10],
  ['tempered', temperedChains({ temperatures: [1, 1.5, 3, 9] }), 15],
])("%s chains reach the machine's distribution", (_, sampler, draws) => {
  using machine = randomMachine(3, 3, 1.2);
  tf.tidy(() => {
    const batch = tf.ones([4000, 3]);
    let drawn = { state: sampler.init(key(0), machine, batch) };
    for (let i = 1; i <= draws; i++) drawn = sampler.draw(key(i), machine, batch, drawn.state);
    expect(misfit(drawn.visible, enumerate(machine).marginal)).toBeLessThan(3);
  });
});

describe('fitRbm', () => {
  const small = { key: key(1), batchSize: 4, epochs: 3 };
  const fitted = async (options) => {
    using machine = rbm({ key: key(0), visible: 9, hidden: 4 });
    return {
      ...(await fitRbm(machine, barsAndStripes, { ...small, ...options })),
      weights: weightsOf(machine),
    };
  };

  test('learns bars and stripes by default, and leaks nothing', async () => {
    using machine = rbm({ key: key(0), visible: 9, hidden: 16, data: barsAndStripes });
    const tensors = tf.memory().numTensors;
    await fitRbm(machine, barsAndStripes, { key: key(1), epochs: 1000 });
    expect(tf.memory().numTensors).toBe(tensors);
    const energy = tf.tidy(() => tf.mean(machine.freeEnergy(tf.tensor2d(barsAndStripes))).arraySync());
    // Independent pixels give −6.24, and the best is −2.64.
    expect(-energy - exactLogZ(machine)).toBeGreaterThan(-3.5);
  });

  test('gives the same weights with callbacks, and after a resume', async () => {
    const optimizer = chain(
      sgd({ learningRate: (step) => 9 / (1 + step), momentum: (step) => (step < 5 ? 0.5 : 0.9) }),
      clipParameters(0.25),
    );
    const options = { optimizer, centering: true };
    const plain = await fitted(options);
    expectNear(Math.max(...plain.weights.flat().map(Math.abs)), 0.25, 1e-7);
    const shapes = [];
    const onEpoch = ({ epoch, fantasies }) => shapes.push([epoch, ...fantasies.shape]);
    expect(await fitted({ ...options, onEpoch, callbacks: [] })).toEqual(plain);
    expect(shapes).toEqual([
      [1, 4, 9],
      [2, 4, 9],
      [3, 4, 9],
    ]);
    const checkpoints = createCheckpoints(memoryStore());
    await fitted({ ...options, checkpoints, epochs: 1 });
    expect((await fitted({ ...options, checkpoints })).weights).toEqual(plain.weights);
  });

  test('uses every row once in an epoch, and awaits a sampler that is async', async () => {
    const seen = [];
    const drawAsync = async (source, machine, batch) => {
      seen.push(batch.arraySync());
      return { visible: machine.gibbs(source, batch) };
    };
    const tensors = tf.memory().numTensors;
    await fitted({ sampler: { drawAsync }, batchSize: 10, epochs: 1 });
    expect(seen.map(({ length }) => length)).toEqual([10, 4]);
    expect(seen.flat().sort()).toEqual(barsAndStripes);
    expect(tf.memory().numTensors).toBe(tensors);
  });

  test('warns of saturated units, names the step that diverges, and can be stopped', async () => {
    const warnings = [];
    await fitted({ optimizer: sgd({ learningRate: 1e4 }), onNotice: (message) => warnings.push(message) });
    expect(warnings.join()).toMatch(/saturated/);
    using machine = randomMachine(9, 2);
    using trainer = createRbmTrainer(machine, {
      key: key(0),
      l2: 1,
      batchSize: 1,
      optimizer: sgd({ learningRate: 1e8 }),
    });
    await expect(trainer.fit(barsAndStripes)).rejects.toThrow(/diverged at step 4/);
    expect(trainer.stepsDone).toBe(3);
    await expect(trainer.fit(barsAndStripes, { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    await expect(fitted({ learningRate: 1 })).rejects.toThrow(/no option "learningRate"/);
  });
});

describe('bernoulliRbm', () => {
  test('starts again in fit, and goes on in partialFit', async () => {
    const tensors = tf.memory().numTensors;
    const model = bernoulliRbm({ components: 4, epochs: 2 });
    expect(() => model.transform(barsAndStripes)).toThrow(/not been fitted/);
    const features = await model.fitTransform(barsAndStripes);
    expect(model.getFeatureNamesOut()).toEqual(peers['scikit-learn'].featureNames);
    const { components, interceptHidden } = model;
    const activation = (j) =>
      total(components[j].map((w, i) => w * barsAndStripes[5][i])) + interceptHidden[j];
    expectNear(
      features[5],
      interceptHidden.map((_, j) => 1 / (1 + Math.exp(-activation(j)))),
      1e-6,
    );
    expect(model.gibbs(barsAndStripes)).not.toEqual(model.gibbs(barsAndStripes));
    expect(model.scoreSamples(barsAndStripes)).toEqual(model.scoreSamples(barsAndStripes));
    expectNear(model.scoreSamples(barsAndStripes, { exact: true })[3], -9 * Math.LN2, 0.5);
    expect((await model.partialFit(barsAndStripes)).components).not.toEqual(components);
    await expect(model.fit([[2]])).rejects.toThrow(/Scale the data/);
    expect((await model.fit(barsAndStripes)).components).toEqual(components);
    model.dispose();
    expect(tf.memory().numTensors).toBe(tensors);
  });

  test('averages 100 rows and 10 chains each over its own count', async () => {
    using model = await bernoulliRbm({ components: 2, learningRate: 1 }).partialFit(
      Array(100).fill(Array(200).fill(1)),
    );
    expect(model.hiddenSamples).toHaveLength(10);
    expectNear(total(model.interceptVisible) / 200, 0.5, 0.04);
  });

  test("matches a table's columns by name", async () => {
    using model = await bernoulliRbm({ components: 2 }).fit(
      tableFromRecords([
        { a: 0, b: 1 },
        { a: 1, b: 1 },
      ]),
    );
    expect(model.featureNamesIn).toEqual(['a', 'b']);
    expect(model.transform(tableFromRecords([{ b: 1, c: 7, a: 0 }]))).toEqual(model.transform([[0, 1]]));
    expect(() => model.transform(tableFromRecords([{ a: 0 }]))).toThrow(/needs the column "b"/);
    expect(() => model.getFeatureNamesOut(['b', 'a'])).toThrow(/in order/);
  });
});
