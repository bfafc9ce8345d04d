import * as tf from '@tensorflow/tfjs-core';
import { expectNoLeak, layerContract } from '@thalweg/contracts';
import { grad, init, key, split } from '@thalweg/tensor';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import {
  bernoulliUnits,
  biasPlot,
  estimateLogZ,
  exactLogZ,
  findLogZ,
  gaussianUnits,
  mixedUnits,
  pseudoLogLikelihood,
  rbm,
  reconstructionPlot,
  samplePlot,
  softmaxUnits,
  truncatedExponentialUnits,
  weightPlot,
} from '../src/index.js';
import peers from './fixtures/rbm.json' with { type: 'json' };
import {
  bitRows,
  enumerate,
  expectNear,
  logSumExp,
  machineWith,
  misfit,
  randomMachine,
  total,
  values,
} from './support.js';

await init();

// The free energy, as the hidden means do not depend on the visible biases.
const asEnergy = (machine) => ({ ...machine, forward: machine.freeEnergy });
test.each(layerContract(() => asEnergy(randomMachine(3, 2)), { input: [4, 3], output: [4] }))(
  'an RBM %s',
  (_, check) => check(),
);

describe('an RBM', () => {
  test('gives its hidden means as a module, in any context', () => {
    const [machine, x] = [randomMachine(3, 2), tf.ones([1, 3])];
    const means = values(machine.hiddenMean(x));
    for (const context of [undefined, { training: true }])
      expect(values(machine.forward(x, context))).toEqual(means);
  });

  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  test('gives the values of a worked example', () => {
    using machine = machineWith(
      [
        [1, -2],
        [0.5, 1.5],
      ],
      [0.2, -0.3],
      [-0.1, 0.4],
    );
    expectNear(
      machine.freeEnergy(tf.tensor2d(bitRows(2))),
      [-1.557412, -2.652402, -1.625055, -2.164814],
      1e-6,
    );
    expectNear(exactLogZ(machine), 3.488178, 1e-6);
    expectNear(pseudoLogLikelihood(machine, tf.tensor2d([[1, 0]])), [-1.658908], 1e-6);

    using steep = machineWith([[1000]], [0], [0]);
    expectNear(steep.freeEnergy(tf.ones([1, 1])), [-1000], 0);
    expectNear(grad(steep.freeEnergy)(tf.ones([1, 1])), [-1000], 0);
    using real = machineWith([[0]], [1], [0], { visible: gaussianUnits(1) });
    expectNear(real.freeEnergy(tf.tensor2d([[3]])), [1.306853], 1e-6);
  });

  test("gives scikit-learn's and pyrkm's values for the same weights", () => {
    using machine = machineWith(peers.weight, peers.visibleBias, peers.hiddenBias);
    const v = tf.tensor2d(peers.rows);
    for (const peer of [peers['scikit-learn'], peers.pyrkm]) {
      expectNear(machine.freeEnergy(v), peer.freeEnergy, 2e-6);
      expectNear(machine.hiddenMean(v), peer.hiddenMean, 1e-6);
    }
    expectNear(machine.hiddenMean(v, 0.5), peers.pyrkm.hiddenMeanAtHalfTemperature, 1e-6);
    expectNear(machine.reconstruct(v), peers.pyrkm.reconstruction, 1e-6);
    expectNear(pseudoLogLikelihood(machine, v), peers['scikit-learn'].meanScore, 0.02);
  });

  test.each([
    [4, 3],
    [3, 4],
  ])('of %i × %i has the probabilities that enumeration gives', (visible, hidden) => {
    using machine = randomMachine(visible, hidden);
    const { vs, hs, energies, joint, marginal, logZ } = enumerate(machine);
    const v = tf.tensor2d(vs);
    expectNear(exactLogZ(machine), logZ, 1e-5);
    expectNear(
      machine.energy(tf.tensor2d(vs.flatMap((x) => hs.map(() => x))), tf.tensor2d(vs.flatMap(() => hs))),
      energies,
      1e-5,
    );
    expectNear(tf.exp(tf.sub(-logZ, machine.freeEnergy(v))), marginal, 1e-6);
    const given = joint.map((row, i) =>
      hs[0].map((_, j) => total(row.map((p, k) => p * hs[k][j])) / marginal[i]),
    );
    expectNear(machine.hiddenMean(v), given, 1e-6);
  });

  test("has a Gibbs chain whose stationary distribution is the machine's, at any temperature", () => {
    using machine = randomMachine(4, 3);
    const draw = (options) => machine.generate(key(2), 8000, { steps: 40, ...options });
    const [plain, hot] = [enumerate(machine).marginal, enumerate(machine, 2).marginal];
    expect(misfit(draw({}), plain)).toBeLessThan(3);
    expect(misfit(draw({ start: 'visible', temperature: 2 }), hot)).toBeLessThan(3);
    expect(misfit(draw({ start: 'hidden', temperature: (step) => (step < 20 ? 5 : 1) }), plain)).toBeLessThan(
      3,
    );
    expect(misfit(draw({ temperature: 2 }), plain)).toBeGreaterThan(20);

    const clamped = tf.tensor1d([true, false, false, false]);
    const rest = tf.slice(machine.gibbs(key(3), tf.ones([8000, 4]), { steps: 40, clamped }), [0, 1]);
    expect(
      misfit(
        rest,
        plain.slice(8).map((p) => p / total(plain.slice(8))),
      ),
    ).toBeLessThan(3);
  });

  test('draws anew for each key, and alike for one', () => {
    using machine = rbm({ key: key(0), visible: 40, hidden: 3, weightScale: 0 });
    const twoSteps = () => split(key(7)).map((own) => values(machine.gibbs(own, tf.zeros([1, 40]))));
    expect(twoSteps()[0]).not.toEqual(twoSteps()[1]);
    expect(twoSteps()).toEqual(twoSteps());
    expectNoLeak(() => machine.generate(key(0), 2, { steps: 2, output: 'mean' }));
    expect(machine.generate(key(0), 0, { steps: 2 }).shape).toEqual([0, 40]);
  });

  test('passes likeliest values without randomness, and starts its biases from data', () => {
    using machine = machineWith([[3], [-3]], [-1, 1], [-1]);
    expectNear(
      machine.reconstruct(
        tf.tensor2d([
          [1, 0],
          [1, 1],
        ]),
        { output: 'mode', steps: 2 },
      ),
      [
        [1, 0],
        [0, 1],
      ],
      0,
    );
    using started = rbm({
      key: key(0),
      visible: 2,
      hidden: 1,
      data: [
        [1, 0],
        [1, 0],
        [0, 0],
      ],
    });
    expectNear(tf.sigmoid(started.parameters.visibleBias), [2.5 / 4, 0.5 / 4], 1e-6);
  });

  test('sets a softmax group against all its rivals in the pseudo-likelihood', () => {
    using machine = randomMachine(mixedUnits([bernoulliUnits(1), softmaxUnits(3)]), 2);
    const logs = (rows) => values(tf.neg(machine.freeEnergy(tf.tensor2d(rows))));
    const share = (rows) => logs(rows)[0] - logSumExp(logs(rows));
    const row = [1, 0, 1, 0];
    const expected = share([row, [0, 0, 1, 0]]) + share([row, [1, 1, 0, 0], [1, 0, 0, 1]]);
    expectNear(pseudoLogLikelihood(machine, tf.tensor2d([row])), [expected], 1e-5);
    using binary = randomMachine(5, 3);
    const many = tf.ones([20_000, 5]);
    expectNear(
      tf.mean(pseudoLogLikelihood(binary, many, { key: key(1) })),
      pseudoLogLikelihood(binary, tf.ones([1, 5])),
      0.1,
    );
  });

  test('is drawn', () => {
    using machine = randomMachine(4, 3);
    expect(weightPlot(machine, { title: '<b>' }).svg).toMatch(/&lt;b&gt;.*viewBox="0 0 5 5"/);
    expect(biasPlot(machine).svg).toContain('hidden');
    expect(biasPlot(machine, { shape: [1, 4] }).svg).toContain('viewBox="0 0 4 1"');
    expect(samplePlot([[0, 1, 1, 1]]).svg).toContain('M0 .5m1 0h1m-2 1h2');
    expect(reconstructionPlot(machine, [[0, 1, 1, 1]]).svg).toContain('viewBox="0 0 5 2"');
    expect(() => weightPlot(machine, { shape: [3, 3] })).toThrow(/of 4 units/);
  });

  test('refuses what it cannot use', () => {
    using machine = randomMachine(40, 40);
    const withData =
      (data, visible = 2) =>
      () =>
        rbm({ key: key(0), visible, hidden: 1, data });
    expect(withData([[0, 16]])).toThrow(/got 16 in row 0, column 1\. Scale the data .* Gaussian units/);
    expect(
      withData([
        [-0, 1],
        [-0.5, 0],
      ]),
    ).toThrow(/got -0.5 in row 1/);
    expect(withData([[0, null]])).toThrow(/finite numbers/);
    expect(withData([[0, 1], [1]])).toThrow(/as long as the first/);
    expect(withData([[1, 1]], softmaxUnits(2))).toThrow(/add up to 1/);
    expect(withData([])).toThrow(/at least one row/);
    expect(() => machine.freeEnergy(tf.zeros([1, 3]))).toThrow(/\[n, 40\]/);
    expect(() => exactLogZ(machine)).toThrow(/Use estimateLogZ/);
  });
});

describe('annealed importance sampling', () => {
  const parts = [gaussianUnits(3, { deviation: [0.3, 1, 2] }), softmaxUnits(3), truncatedExponentialUnits(2)];
  test.each([
    ['binary units', 12, 8],
    ['a mixed layer', mixedUnits(parts), 5],
    ['Gaussian hidden units', 6, gaussianUnits(2, { deviation: 1.5 })],
  ])('finds log Z for %s, within its error bar', async (_, visible, hidden) => {
    using machine = randomMachine(visible, hidden);
    const tensors = tf.memory().numTensors;
    const { logZ, error, isReliable } = await estimateLogZ(machine, { key: key(1), steps: 400 });
    expect(Math.abs(logZ - exactLogZ(machine))).toBeLessThan(3.5 * error);
    expect([error < 0.1, isReliable, tf.memory().numTensors]).toEqual([true, true, tensors]);
    expect(await findLogZ(machine, { key: key(1) })).toMatchObject({
      logZ: exactLogZ(machine),
      isExact: true,
    });
  });

  test('finds, by the data, a sharp mode that its chains miss', async () => {
    // The hidden unit turns on the first 60 of 120 units. Its mode holds nearly all of Z, and only near β = 1.
    const isOn = Array.from({ length: 120 }, (_, i) => i < 60);
    using machine = machineWith(
      isOn.map((on) => [on ? 10 : 0]),
      isOn.map(() => -5),
      [-295],
    );
    const data = [isOn.map(Number), ...Array(30).fill(isOn.map(() => 0))];
    const options = { key: key(1), steps: 100 };
    expect(exactLogZ(machine) - (await estimateLogZ(machine, options)).logZ).toBeGreaterThan(4);
    expectNear((await estimateLogZ(machine, { ...options, data })).logZ, exactLogZ(machine), 0.1);
  });

  test('can be stopped', async () => {
    using machine = randomMachine(3, 2);
    await expect(estimateLogZ(machine, { key: key(0), signal: AbortSignal.abort('stop') })).rejects.toBe(
      'stop',
    );
  });
});
