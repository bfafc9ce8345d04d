import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import * as solvers from '@thalweg/integrators';
import { mlp } from '@thalweg/layers';
import { foldIn, init, key, normal, scoped, uniform } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import {
  ddpm,
  diffusionForms,
  energyMatching,
  equilibriumMatching,
  flowMatching,
  linearInterpolant,
  odeSampler,
  optimalTransportPairing,
  sdeSampler,
  sinkhornPairing,
  timeMlp,
} from '../../src/index.js';
import { CONTRACTS, shape } from '../flow-contracts.js';
import {
  DEVIATION,
  exactModel,
  expectMoments,
  fromStandard,
  logDensity,
  MEAN,
  PATHS,
  SAMPLERS,
} from '../gaussian-paths.js';

await init({ threads: 1 });

describe.each(Object.entries(CONTRACTS))('%s', (_, contract) => {
  test.each(contract)('%s', (__, check) => check());
});

describe('on normal data', () => {
  const z = normal(key(1), [6, 2]);
  const expectMarginals = (model, sampler) =>
    scoped(() => expectMoments(model.generate(key(1), 4000, undefined, { sampler }), 0.06));

  test.each([
    ...Object.keys(PATHS).map((path) => [path, 'velocity']),
    ['linear', 'noise'],
    ['quadratic', 'data'],
    ...['score', 'v'].map((prediction) => ['variance-preserving', prediction]),
  ])(
    'the %s path, from its %s, has the right marginals by every sampler and backwards',
    (path, prediction) => {
      const model = exactModel(path, prediction);
      for (const sampler of Object.values(SAMPLERS)) expectMarginals(model, sampler);
      // The ODE keeps each point's place z in the normal marginal, from one end of the span to the other.
      const [start, end] = model.span.map((time) => {
        const { alpha, spread } = model.interpolant.at(time);
        const deviation = tf.sqrt(tf.add(tf.square(tf.mul(alpha, DEVIATION)), tf.square(spread)));
        return tf.add(tf.mul(alpha, MEAN), tf.mul(deviation, z));
      });
      expectClose([model.encode(end), model.decode(start)], [start, end], 0.002);
      // The variance-preserving path has 0.7% of the data left at t = 0, which the source does not know of.
      expectClose(
        model.logProb(fromStandard(z)),
        logDensity(z),
        path === 'variance-preserving' ? 0.025 : 0.004,
      );
    },
  );

  test.each(diffusionForms)('the form %s keeps the marginals', (form) => {
    for (const path of ['linear', 'variance-preserving'])
      expectMarginals(exactModel(path), sdeSampler({ form }));
  });

  test.each(['euler', 'midpoint', 'rk4', 'rk38', 'adaptiveHeun', 'bosh3', 'tsit5', 'dopri8'])(
    'so does %s',
    (name) => expectMarginals(exactModel('cosine'), odeSampler({ solver: solvers[name] })),
  );
});

describe('trained on two clusters', () => {
  const hidden = [32, 32];
  const timed = (seed = 0) => timeMlp({ key: key(seed), features: 2, hidden });
  const timeless = (outputs) => mlp({ key: key(0), inputs: 2, hidden, outputs });
  const clusters = (from) =>
    tf.add(
      tf.mul(0.2, normal(from, [64, 2])),
      tf.tile(
        tf.tensor2d([
          [-2, 1],
          [2, 1],
        ]),
        [32, 1],
      ),
    );
  const train = ({ parameters }, loss, steps, learningRate) => {
    const objective = (from) => loss(from, clusters(foldIn(from, 0)));
    using trainer = createTrainer({
      parameters,
      objective,
      optimizer: adam({ learningRate }),
      key: key(steps),
    });
    for (let i = 0; i < steps; i++) trainer.step(undefined);
  };

  test.each([
    ['exact pairing', () => flowMatching({ network: timed(), shape, pairing: optimalTransportPairing() })],
    [
      'Sinkhorn pairing',
      () => flowMatching({ network: timed(), shape, pairing: sinkhornPairing({ steps: 10 }) }),
    ],
    [
      'a stochastic interpolant from uniform noise',
      () =>
        flowMatching({
          network: timed(),
          noiseNetwork: timed(1),
          shape,
          interpolant: linearInterpolant({ noise: 0.5 }),
          source: (from, size) => uniform(from, size),
          sampler: sdeSampler({ form: 'linear' }),
        }),
    ],
    ['DDPM', () => ddpm({ network: timed(), shape, timesteps: 100, schedule: 'cosine', dataDeviation: 1.5 })],
    ['equilibrium matching', () => equilibriumMatching({ network: timeless(2), shape })],
    ['energy matching', () => energyMatching({ network: timeless(1), shape, contrast: { steps: 100 } })],
  ])('%s finds both', (_, make) => {
    using model = make();
    train(model, model.flowLoss ?? model.loss, 1500, 0.01);
    train(model, model.loss, 200, 0.002);
    const rows = model.generate(key(1), 1000).arraySync();
    for (const centre of [-2, 2]) {
      const near = rows.filter(([x, y]) => Math.hypot(x - centre, y - 1) < 0.7);
      expect(near.length).toBeGreaterThan(350);
    }
  });
});
