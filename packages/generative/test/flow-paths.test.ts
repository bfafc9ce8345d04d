import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import * as solvers from '@thalweg/integrators';
import { compile, init, key, normal, split, uniform } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { squaredDistances } from '../src/distances.js';
import { solveAssignment } from '../src/flow/assignment.js';
import { sinkhornLogPlan } from '../src/flow/pairing.js';
import {
  cosineInterpolant,
  ddim,
  ddpm,
  defineInterpolant,
  diffusionForms,
  dpmSolver,
  flowMatching,
  follmer,
  linearInterpolant,
  odeSampler,
  optimalTransportPairing,
  quadraticInterpolant,
  sdeSampler,
  sinkhornPairing,
  transportDensity,
} from '../src/index.js';
import fixture from './fixtures/flows.json' with { type: 'json' };
import {
  DEVIATION,
  exactModel,
  exactNetwork,
  expectations,
  expectMoments,
  fromStandard,
  logDensity,
  MEAN,
  networkOf,
  PATHS,
  peerInputs,
  SAMPLERS,
} from './gaussian-paths.js';

await init({ threads: 1 });

describe('interpolants', () => {
  const { source, data, noise, value, times } = peerInputs();

  test.each(Object.entries(fixture.torchebm))("%s has TorchEBM's values", (name, expected) => {
    const path = PATHS[name]();
    const { x, velocity } = path.interpolate(times, { source, data });
    const convert = (from, to) => path.convert(times, x, value, { from, to });
    const ours = {
      x,
      velocity,
      drift: path.drift(times, x),
      velocityToScore: convert('velocity', 'score'),
      velocityToNoise: convert('velocity', 'noise'),
      scoreToVelocity: convert('score', 'velocity'),
      forms: Object.fromEntries(diffusionForms.map((form) => [form, path.diffusion(times, form)])),
    };
    expectClose(ours, expected, 1e-4);
  });

  test.each([
    ['independent', () => linearInterpolant({ noise: () => tf.scalar(0.1) })],
    ['target', () => defineInterpolant({ alpha: (t) => t, sigma: (t) => tf.sub(1, tf.mul(0.95, t)) })],
    ['bridge', () => linearInterpolant({ noise: 0.5 })],
    ['trigonometric', () => cosineInterpolant()],
  ])("torchcfm's %s path is an interpolant", (name, make) => {
    const path = make();
    expectClose(
      path.interpolate(times, { source, data, ...(path.isStochastic && { noise }) }),
      fixture.torchcfm[name],
    );
  });

  test.each(['quadratic', 'variance-preserving', 'bridge'])(
    '%s converts every prediction to every other',
    (name) => {
      const path = PATHS[name]();
      const exact = Object.entries(expectations(path, times, data));
      for (const [from, given] of exact)
        for (const [to, wanted] of exact)
          expectClose(path.convert(times, data, given, { from, to }), wanted, 1e-3);
    },
  );

  test('the rate of √(1 − exp(−2t)) is 0.46271 at ½, and a path that stops short of the data is refused', () => {
    const rising = (t) => tf.sqrt(tf.sub(1, tf.exp(tf.mul(-2, t))));
    expectClose(linearInterpolant({ noise: rising }).at(0.5).gammaRate, 0.46271);
    expect(() => defineInterpolant({ alpha: rising, sigma: (t) => tf.exp(tf.neg(t)) })).toThrow(
      /alpha goes from 0 to 0.93 and sigma from 1 to 0.368/,
    );
  });

  test.each([
    ['linear', 'velocity', [0, 1]],
    ['linear', 'noise', [0.001, 1]],
    ['linear', 'data', [0, 0.999]],
    ['cosine', 'v', [0, 1]],
    ['cosine', 'score', [0.001, 0.999]],
    ['quadratic', 'velocity', [0.001, 1]],
    ['variance-preserving', 'score', [0, 0.999]],
    ['bridge', 'velocity', [0.001, 0.999]],
  ])('%s with %s keeps to %j, and its loss is finite at both ends', (name, prediction, span) => {
    const model = exactModel(name, prediction, { times: () => tf.tensor1d([0, 0.5, 1]) });
    expect(model.span).toEqual(span);
    expect(model.loss(key(0), data).dataSync()[0]).toBeLessThan(1e4);
  });
});

describe('on normal data', () => {
  const z = normal(key(1), [6, 2]);

  // test/full has every path with every sampler.
  test.each(Object.keys(SAMPLERS).map((name, i) => [name, Object.keys(PATHS)[i % 6]]))(
    '%s gives the right marginals on the %s path',
    (sampler, path) =>
      expectMoments(exactModel(path).generate(key(1), 4000, undefined, { sampler: SAMPLERS[sampler] }), 0.06),
  );

  test('the ODE is the affine map between the two ends, forwards and backwards, and gives the density', () => {
    const model = exactModel('cosine', 'v');
    expectClose(model.decode(z), fromStandard(z), 1e-3);
    expectClose(model.encode(fromStandard(z), undefined, { solver: solvers.rk4, steps: 20 }), z, 1e-3);
    expectClose(model.logProb(fromStandard(z)), logDensity(z), 1e-3);
    expectClose(model.interpolate(tf.tensor2d([[0, 4]]), tf.tensor2d([[2, 0]]), 3), [0, 4, 1, 2, 2, 0], 1e-3);
    expectClose(
      model.predict(1 - 1e-3, fromStandard(z), undefined, { prediction: 'score' }),
      tf.div(
        z,
        DEVIATION.map((d) => -d),
      ),
      0.01,
    );
  });

  test.each([
    ['ddim', ddim, 1],
    ['dpmSolver', dpmSolver, 2],
  ])('%s converges at its order', (_, make, order) => {
    const model = exactModel('cosine');
    const [coarse, fine] = [40, 80].map((steps) => {
      const drawn = model.generate(key(0), 6, undefined, { sampler: make({ steps }), initial: z });
      return tf.norm(tf.sub(drawn, fromStandard(z))).dataSync()[0];
    });
    // The steps in log(α/s) do not shrink at the two ends, which costs a factor of log(steps).
    expect(Math.log2(coarse / fine)).toBeGreaterThan(0.8 * order);
  });

  test.each(['velocity', 'noise', 'data', 'score', 'v'])(
    'the loss for %s is least at its closed form',
    (prediction) => {
      const interpolant = PATHS.bridge();
      const data = fromStandard(normal(key(2), [20_000, 2]));
      const [low, exact, high] = [0.9, 1, 1.1].map((factor) => {
        const network = networkOf((x, { time }) =>
          tf.mul(factor, expectations(interpolant, time, x)[prediction]),
        );
        return flowMatching({ network, shape: [2], interpolant, prediction })
          .loss(key(3), data)
          .dataSync()[0];
      });
      // The vertex of the parabola through the three.
      expect((0.05 * (low - high)) / (low + high - 2 * exact)).toBeCloseTo(0, 1);
    },
  );

  test.each(['velocity', 'noise', 'data', 'score', 'v'])(
    'with dataDeviation, no %s from the network is normal data',
    (prediction) => {
      const options = { shape: [2], interpolant: PATHS.cosine(), prediction, dataDeviation: 0.5 };
      const scoreWith = (forward) =>
        flowMatching({ ...options, network: networkOf(forward) }).predict(0.5, z, undefined, {
          prediction: 'score',
        });
      // α² = s² = ½, so xₜ has the variance ⅝. An output of 1 is one deviation of the data given xₜ, which is √⅕.
      expectClose(
        scoreWith((x) => tf.zerosLike(x)),
        tf.div(z, -5 / 8),
      );
      expectClose(
        scoreWith((x) => tf.onesLike(x)),
        tf.sub(tf.div(z, -5 / 8), Math.sqrt(2 / 5)),
      );
    },
  );

  test("DDPM has its paper's schedule, sees only its own steps, and gives the right marginals", () => {
    const model = ddpm({
      shape: [2],
      network: networkOf((x, { time }) => expectations(model.interpolant, time, x).noise),
    });
    const signal = tf.square(model.interpolant.at(tf.tensor1d([0.999, 0.5, 0])).alpha);
    expectClose(tf.div(signal, [0.9999, 0.0785872, 4.03583e-5]), [1, 1, 1], 1e-4);
    expectMoments(model.generate(key(1), 4000), 0.06);

    const seen = new Set<number>();
    const network = networkOf((x, { time }) => {
      for (const t of time.dataSync()) seen.add(+(8 * t).toFixed(4));
      return x;
    });
    ddpm({ network, shape: [2], timesteps: 8, schedule: 'cosine' }).loss(key(0), tf.zeros([200, 2]));
    expect([...seen].toSorted()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });

  test('a noise network gives the score between two distributions', () => {
    const interpolant = PATHS.bridge();
    // From N(3, 2²): given xₜ, each of x₁, x₀ and z moves by its covariance with xₜ over the variance.
    const exact = (x, time) => {
      const at = interpolant.at(tf.reshape(time, [-1, 1]));
      const [ofData, ofSource] = [tf.mul(at.alpha, tf.square(DEVIATION)), tf.mul(at.sigma, 4)];
      const mix = (a, s, g, [d, o, n]) => tf.add(tf.add(tf.mul(a, d), tf.mul(s, o)), tf.mul(g, n));
      const variance = mix(at.alpha, at.sigma, at.gamma, [ofData, ofSource, at.gamma]);
      const gap = tf.div(tf.sub(x, mix(at.alpha, at.sigma, 0, [MEAN, 3, 0])), variance);
      const ends = [
        tf.add(MEAN, tf.mul(ofData, gap)),
        tf.add(3, tf.mul(ofSource, gap)),
        tf.mul(at.gamma, gap),
      ];
      return { velocity: mix(at.alphaRate, at.sigmaRate, at.gammaRate, ends), noise: ends[2] };
    };
    const source = (from, shape) => tf.add(3, tf.mul(2, normal(from, shape)));
    const options = {
      network: networkOf((x, { time }) => exact(x, time).velocity),
      shape: [2],
      interpolant,
      source,
    };
    const sampler = sdeSampler({ form: 'constant' });
    const noiseNetwork = networkOf((x, { time }) => exact(x, time).noise);
    expectMoments(flowMatching({ ...options, noiseNetwork, sampler }).generate(key(1), 4000), 0.06);
    expect(() => flowMatching({ ...options, sampler }).generate(key(1), 4)).toThrow(
      /does not give the score/,
    );
  });

  describe('the Föllmer interpolant', () => {
    // x₁ = x₀ + N(m, d²). With α = t² and σ = γ = 1 − t, xₜ − σx₀ is α x₁ plus noise of variance tγ².
    const drift = (x, { time, field }) => {
      const [t, rest] = [tf.reshape(time, [-1, 1]), tf.reshape(tf.sub(1, time), [-1, 1])];
      const [mean, spread] = [tf.add(field, MEAN), tf.square(DEVIATION)];
      const gap = tf.sub(tf.sub(x, tf.mul(rest, field)), tf.mul(tf.square(t), mean));
      const perTime = tf.div(gap, tf.add(tf.mul(tf.pow(t, 3), spread), tf.square(rest)));
      const data = tf.add(mean, tf.mul(tf.mul(t, spread), perTime));
      return tf.sub(tf.sub(tf.mul(tf.mul(2, t), data), field), tf.mul(rest, perTime));
    };
    const field = tf.tensor2d([[2, 1]]);

    test.each([['path'], ['follmer'], [(t) => tf.mul(0.5, tf.sub(1, t))]])(
      'reaches p(x₁ | x₀) with the diffusion %s',
      (diffusion) => {
        const drawn = follmer({ network: networkOf(drift), shape: [2] }).generate(
          key(1),
          4000,
          { field },
          { diffusion },
        );
        expectMoments(tf.sub(drawn, field), 0.06);
      },
    );

    test('has its least loss at that drift', () => {
      const data = tf.add(field, fromStandard(normal(key(2), [20_000, 2])));
      const [low, exact, high] = [0.95, 1, 1.05].map((factor) => {
        const network = networkOf((x, context) => tf.mul(factor, drift(x, context)));
        return follmer({ network, shape: [2], interpolant: quadraticInterpolant() })
          .loss(key(3), data, { field })
          .dataSync()[0];
      });
      expect(exact).toBeLessThan(Math.min(low, high));
    });
  });

  test.each([
    ['odeSampler', (steps) => odeSampler({ solver: solvers.heun, steps })],
    ['sdeSampler', (steps) => sdeSampler({ steps })],
    ['dpmSolver', (steps) => dpmSolver({ steps, eta: 1 })],
  ])('the memory of %s does not grow with the steps', (_, make) => {
    const model = flowMatching({ network: exactNetwork(linearInterpolant()), shape: [2] });
    const [few, many] = [5, 5000].map((steps) =>
      compile((from) => model.generate(from, 64, undefined, { sampler: make(steps) })).inspect(key(0)),
    );
    expect(few.arenaBytes).toBeGreaterThan(0);
    expect(many.arenaBytes).toBe(few.arenaBytes);
  });
});

describe('likelihood', () => {
  test('v = x takes 1 to e, with log density −2.41894, forwards and backwards', () => {
    const forwards = transportDensity((_, x) => x, { x: tf.ones([1, 1]), t0: 0, t1: 1, tolerance: 1e-6 });
    expectClose([forwards.x, tf.add(forwards.logDensityChange, -1.41894)], [Math.E, -2.41894]);
    const model = flowMatching({ network: networkOf((x) => tf.clone(x)), shape: [1] });
    expectClose(model.logProb(forwards.x), -2.41894, 1e-4);
  });

  test('spacing places the steps', () => {
    // Euler's method on v = t, over [0, ¼] and [¼, 1].
    const options = {
      x: tf.zeros([1, 1]),
      t0: 0,
      t1: 1,
      solver: solvers.euler,
      steps: 2,
      spacing: tf.square,
    };
    expectClose(transportDensity((t, x) => tf.add(t, tf.zerosLike(x)), options).x, 3 / 16);
  });

  test('a field that depends on time is undone going backwards', () => {
    const model = flowMatching({
      network: networkOf((x, { time }) => tf.add(x, tf.expandDims(time, 1))),
      shape: [1],
    });
    expectClose(model.encode(tf.tensor2d([[Math.E - 2]]), undefined, { solver: solvers.rk4, steps: 10 }), 0);
  });

  test("Hutchinson's estimate is unbiased, on a grid too, and has the variance of its signs", () => {
    const matrix = tf.tensor2d([
      [1, 2],
      [0.5, -3],
    ]);
    const velocity = (_, x) => tf.reshape(tf.matMul(tf.reshape(x, [-1, 2]), matrix), x.shape);
    const options = { x: tf.ones([2000, 1, 2]), t0: 0, t1: 1, solver: solvers.euler, steps: 2 };
    expectClose(tf.mean(transportDensity(velocity, options).logDensityChange), 2);
    const { mean, variance } = tf.moments(
      transportDensity(velocity, { ...options, probes: 4, key: key(0) }).logDensityChange,
    );
    expectClose([mean, variance], [2, 2.5 ** 2 / 4], 0.08);
  });
});

describe('pairing', () => {
  const [source, data] = [fixture.pairing.source, fixture.pairing.data].map((rows) => tf.tensor2d(rows));
  const exact = optimalTransportPairing();

  test('uses each point once, and leaves the data in the order of its labels', () => {
    expectClose(
      exact(key(0), tf.tensor2d([0, 1, 2], [3, 1]), tf.tensor2d([2.1, 0.1, 1.1], [3, 1])),
      [2, 0, 1],
    );
  });

  test("is that of TorchEBM and torchcfm, and Sinkhorn's plan is TorchEBM's", () => {
    expectClose(exact(key(0), source, data), tf.gather(source, fixture.pairing.exact));
    const cost = squaredDistances(tf.slice(data, 0, 5), tf.slice(source, 0, 5));
    const plan = compile((costs) => tf.exp(sinkhornLogPlan(costs, 0.05, 1000)));
    expectClose(plan(tf.div(cost, tf.max(cost))), fixture.pairing.sinkhornOfFive, 1e-4);
  });

  test('the assignment is the cheapest of all, with ties too', () => {
    const cheapest = (cost, free) =>
      free.length === 0
        ? 0
        : Math.min(
            ...free.map(
              (j) =>
                cost[6 * (6 - free.length) + j] +
                cheapest(
                  cost,
                  free.filter((k) => k !== j),
                ),
            ),
          );
    for (const [i, from] of split(key(5), 40).entries()) {
      const cost = uniform(from, [36])
        .dataSync()
        .map((u) => Math.floor(u * (i % 2 ? 4 : 1000)));
      const columns = solveAssignment(cost, 6);
      expect(new Set(columns).size).toBe(6);
      expect(columns.reduce((total, j, row) => total + cost[6 * row + j], 0)).toBe(
        cheapest(cost, [0, 1, 2, 3, 4, 5]),
      );
    }
  });

  test.each([
    ['exact', exact],
    ['Sinkhorn', sinkhornPairing({ regularization: 0.002 })],
  ])('%s pairing stays within a class', (_, pairing) => {
    const [left, right] = [
      [0, 1, 2, 3],
      [3, 2, 1, 0],
    ].map((values) => tf.tensor2d(values, [4, 1]));
    expectClose(compile(pairing)(key(0), left, right, tf.tensor1d([0, 0, 1, 1], 'int32')), [1, 0, 3, 2]);
  });
});
