import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak, layerContract, objectiveContract } from '@thalweg/contracts';
import { linearRamp } from '@thalweg/schedulers';
import { categorical, init, key, scoped, valueAndGrad } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import { beliefNetwork, exactLogZ, fitPhases, gaussianUnits, persistentChains } from '../src/index.js';
import {
  boltzmannWeight,
  downward,
  hot,
  randomized,
  slopes,
  states,
  total,
  upward,
  valuesOf,
} from './belief-support.js';

await init();

const small = (classes) => randomized(beliefNetwork({ key: key(0), visible: 3, hidden: [2, 2], classes }));
const [LOW, TOP] = ['layers.0.', 'top.'];
const LABELS = [0, 1];
const [x, y] = [[1, 0, 1], 1];
const COPIES = 20_000;
const copies = (count) => ({ data: tf.tile(tf.tensor2d([x]), [count, 1]), labels: tf.fill([count], y) });

function encoder() {
  const network = beliefNetwork({ key: key(0), visible: 3, hidden: [2, 2] });
  return { ...network, forward: network.encode };
}
test.each(layerContract(encoder, { input: [4, 3], output: [4, 2] }))('encode %s', (_, check) => check());

const marginalWeight = (p, at, v) => total(states(2), (h) => boltzmannWeight(p, at, v, h));
const topStates = states(2).flatMap((h) => LABELS.map((label) => [...h, ...hot(label, 2)]));
const partition = (p, at, all) => total(all, (v) => marginalWeight(p, at, v));
const prior = (p, h, label) =>
  marginalWeight(p, TOP, [...h, ...hot(label, 2)]) / partition(p, TOP, topStates);
const joint = (p, v, label) => total(states(2), (h) => prior(p, h, label) * downward(p, LOW, v, h));
const means = (p) => [0, 1].map((j) => total(states(2), (h) => h[j] * upward(p, LOW, x, h)));
const surprise = (weights) => -Math.log(weights[y] / total(weights));
const labelLoss = (p) =>
  surprise(LABELS.map((label) => marginalWeight(p, TOP, [...means(p), ...hot(label, 2)])));
const lowLoss = (p) => -Math.log(marginalWeight(p, LOW, x) / partition(p, LOW, states(3)));
/** With the way up held at `fixed`. */
const awake = (fixed, cost) => total(states(2), (h) => upward(fixed, LOW, x, h) * cost(h));

/** Independent draws from a machine's own distribution. */
const exactSampler = {
  init: () => null,
  draw(source, machine) {
    const all = tf.tensor2d(machine.visible.parts ? topStates : states(3));
    return {
      visible: tf.gather(all, categorical(source, tf.neg(machine.freeEnergy(all)), COPIES)),
      state: null,
    };
  },
};

function expectGradientOf(
  network,
  { objective, parameters },
  loss,
  { count = COPIES, tolerance = 0.02 } = {},
) {
  scoped(() => {
    const batch = copies(count);
    const state = objective.init(key(0), batch);
    const { grad } = valueAndGrad(() => objective.evaluate(key(1), batch, state).loss)(parameters);
    expectClose(grad, slopes(loss, valuesOf(network), Object.keys(parameters)), tolerance);
  });
}

describe('against sums over every state', () => {
  test('greedy phases follow the likelihood of each machine, and the supervised gradient', () => {
    using network = small(2);
    const fixed = valuesOf(network);
    const [low, top] = network.greedyPhases({ sampler: exactSampler, supervisedWeight: [2, 3] });
    const regressed = (p) =>
      surprise(
        LABELS.map((label) =>
          Math.exp(
            p['regressions.0.bias'][label] +
              total(means(p), (m, j) => m * p['regressions.0.weight'][j][label]),
          ),
        ),
      );
    expect(Object.keys(low.parameters)).toHaveLength(5);
    expectGradientOf(network, low, (p) => lowLoss(p) + 2 * regressed(p));
    expect(Object.keys(top.parameters)).toEqual(['top.weight', 'top.visibleBias', 'top.hiddenBias']);
    expectGradientOf(network, top, (p) => awake(fixed, (h) => -Math.log(prior(p, h, y))) + 3 * labelLoss(p));
  });

  test('fine-tuning by gradient follows p(label | x)', () => {
    using network = small(2);
    expectClose(
      network.labelProbabilities(tf.tensor2d([x])).arraySync()[0][y],
      Math.exp(-labelLoss(valuesOf(network))),
    );
    expectGradientOf(network, network.fineTuningPhase(), labelLoss, { count: 1, tolerance: 1e-5 });
  });

  test('fine-tuning by contrastive divergence follows every machine at once', () => {
    using network = small(2);
    const fixed = valuesOf(network);
    const phase = network.fineTuningPhase({ method: 'contrastiveDivergence', sampler: exactSampler });
    expectGradientOf(network, phase, (p) => lowLoss(p) + awake(fixed, (h) => -Math.log(prior(p, h, y))));
  });

  test('wake-sleep follows the bound for the way down, and the dreams for the way up', () => {
    using network = small(2);
    const fixed = valuesOf(network);
    const wake = (p) => awake(fixed, (h) => -Math.log(prior(p, h, y) * downward(p, LOW, x, h)));
    const sleep = (p) =>
      total(states(2), (h) => {
        const chance = total(LABELS, (label) => prior(fixed, h, label));
        return total(states(3), (v) => -chance * downward(fixed, LOW, v, h) * Math.log(upward(p, LOW, v, h)));
      });
    const phase = network.fineTuningPhase({
      method: 'wakeSleep',
      sampler: exactSampler,
      supervisedWeight: 1,
    });
    expect(Object.keys(phase.parameters)).toHaveLength(7);
    expectGradientOf(network, phase, (p) => wake(p) + sleep(p) + labelLoss(p));
  });

  test('the bound is the variational one with one draw, and the likelihood with many', () => {
    using network = small(2);
    network.parameters['layers.0.weight'].assign(network.parameters['layers.0.downWeight']);
    const p = valuesOf(network);
    const logZ = exactLogZ(network.top);
    const bound = (rows, options, seed = 0) =>
      network.logLikelihoodBound(key(seed), rows, { logZ, ...options }).arraySync();
    const labels = states(3).map((_, i) => i % 2);
    expectClose(
      bound(states(3), { labels, draws: 20_000 }),
      states(3).map((v, i) => Math.log(joint(p, v, labels[i]))),
      0.02,
    );
    expectClose(
      bound(states(3), { draws: 20_000 }),
      states(3).map((v) => Math.log(joint(p, v, 0) + joint(p, v, 1))),
      0.02,
    );

    const variational = awake(p, (h) =>
      Math.log((prior(p, h, y) * downward(p, LOW, x, h)) / upward(p, LOW, x, h)),
    );
    const single = Array.from({ length: 400 }, (_, seed) => bound([x], { labels: [y], draws: 1 }, seed)[0]);
    expect(Math.abs(total(single) / 400 - variational)).toBeLessThan(0.2);
    expect(bound([[0, 0, 1], x], {})[1]).toBe(bound([x], {})[0]);
  });

  test.each([[undefined], [1]])(
    'generated rows have the probabilities of the model, with label %s',
    (label) => {
      using network = small(2);
      const p = valuesOf(network);
      const labels = label === undefined ? undefined : new Array(COPIES).fill(label);
      const counts = new Array(8).fill(0);
      for (const [a, b, c] of network.generate(key(0), COPIES, { steps: 20, labels }).arraySync())
        counts[a + 2 * b + 4 * c]++;
      const weights = states(3).map((v) => total(labels ? [label] : LABELS, (each) => joint(p, v, each)));
      expectClose(
        counts.map((count) => count / COPIES),
        weights.map((weight) => weight / total(weights)),
        0.012,
      );
    },
  );
});

test('with a Gaussian input, the density integrates to 1', () => {
  const visible = gaussianUnits(1, { learnDeviation: true });
  using network = randomized(beliefNetwork({ key: key(0), visible, hidden: [2, 2, 2] }), 1);
  network.parameters['layers.0.visible.logDeviation'].assign(tf.tensor1d([0.3]));
  const grid = Array.from({ length: 100 }, (_, i) => [(i - 50) / 5]);
  const logs = network.logLikelihoodBound(key(0), grid, { logZ: exactLogZ(network.top), draws: 2000 });
  expect(Math.abs(total(logs.arraySync(), Math.exp) / 5 - 1)).toBeLessThan(0.03);
});

describe('fitPhases', () => {
  const patterns = [
    [1, 1, 1, 0, 0, 0],
    [0, 0, 0, 1, 1, 1],
    [1, 0, 1, 0, 1, 0],
  ];
  const data = Array.from({ length: 48 }, (_, i) => patterns[i % 3]);
  const sampler = persistentChains({ steps: 10 });
  const options = {
    key: key(1),
    steps: 200,
    optimizer: adam({ learningRate: linearRamp({ from: 0.05, to: 0, steps: 200 }) }),
  };

  test('learns patterns, ties the way down after each greedy phase, and leaks nothing', async () => {
    const before = tf.memory().numTensors;
    const network = beliefNetwork({ key: key(0), visible: 6, hidden: [6, 4], data });
    await fitPhases(network.greedyPhases({ sampler }), data, options);
    expectClose(network.parameters['layers.0.downWeight'], network.parameters['layers.0.weight'], 0);
    await fitPhases([network.fineTuningPhase({ sampler })], data, options);
    const logZ = exactLogZ(network.top);
    const bound = scoped(() => tf.mean(network.logLikelihoodBound(key(2), patterns, { logZ })).arraySync());
    // The best possible is −1.10, and independent units give −3.82.
    expect(bound).toBeGreaterThan(-1.6);
    expectNoLeak(() => network.generate(key(0), 2, { steps: 2, output: 'mean' }));
    network.dispose();
    expect(tf.memory().numTensors).toBe(before);
  });

  test('with no labels, the gradient trains an autoencoder', async () => {
    using network = beliefNetwork({ key: key(0), visible: 6, hidden: [6, 4], weightScale: 0.5 });
    await fitPhases([network.fineTuningPhase({ method: 'gradient' })], data, options);
    expectClose(network.reconstruct(tf.tensor2d(patterns)), patterns, 0.05);
  });

  test('refuses what could have no effect, or is missing', async () => {
    using plain = small();
    using labeled = small(2);
    expect(() => plain.greedyPhases({ supervisedWeight: 1 })).toThrow('needs labels');
    expect(() => labeled.greedyPhases({ supervisedWeight: [1] })).toThrow('each of the 2 layers');
    expect(() => labeled.fineTuningPhase({ centering: true })).toThrow('by gradient: there is no option');
    await expect(fitPhases(labeled.greedyPhases(), [x], { key: key(0) })).rejects.toThrow(
      'expected 1 labels',
    );
    await expect(fitPhases(plain.greedyPhases(), [x], { key: key(0), labels: [0] })).rejects.toThrow(
      'Leave them out',
    );
    await expect(fitPhases(plain.greedyPhases(), [[0, 16, 0]], { key: key(0) })).rejects.toThrow(
      'Gaussian units',
    );
    const hidden = [2, gaussianUnits(2, { learnDeviation: true })];
    expectNoLeak(
      () => expect(() => beliefNetwork({ key: key(0), visible: 2, hidden })).toThrow('deviation') && null,
    );
  });
});

describe('the contract', () => {
  const problem = () => {
    const network = randomized(beliefNetwork({ key: key(0), visible: gaussianUnits(3), hidden: [2, 2] }));
    const { parameters, objective } = network.fineTuningPhase();
    const onRows = {
      init: (source, data) => objective.init(source, { data }),
      evaluate: (source, data, state) => objective.evaluate(source, { data }, state),
    };
    return { parameters, objective: onRows, dispose: network.dispose };
  };
  test.each(objectiveContract(problem, [4, 3]))('of an objective: %s', (_, check) => check());
});
