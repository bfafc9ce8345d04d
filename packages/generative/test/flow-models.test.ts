import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { euler } from '@thalweg/integrators';
import { compile, grad, init, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  ddim,
  ddpm,
  energyMatching,
  equilibriumMatching,
  flowMatching,
  follmer,
  linearInterpolant,
  odeSampler,
  optimalTransportPairing,
  sdeSampler,
} from '../src/index.js';
import fixture from './fixtures/flows.json' with { type: 'json' };
import { CONTRACTS, labels, shape, small, timeless } from './flow-contracts.js';
import { expectations, expectMoments, MEAN, networkOf, peerInputs } from './gaussian-paths.js';

await init({ threads: 1 });

describe('flowMatching', () => {
  test.each(CONTRACTS.flowMatching)('%s', (_, check) => check());
});

test('a plan that is used again reads the weights afresh, and a gradient passes through sampling', () => {
  const rate = tf.variable(tf.scalar(0));
  const model = flowMatching({ network: networkOf((x) => tf.mul(rate, x)), shape: [1] });
  const options = { sampler: odeSampler({ solver: euler, steps: 2 }), initial: tf.ones([1, 1]) };
  const draw = () => model.generate(key(0), 1, undefined, options);
  expectClose(draw(), 1);
  rate.assign(tf.scalar(2));
  // (1 + rate/2)², and its derivative.
  expectClose([draw(), grad(draw)(rate)], [4, 2]);
});

describe('guidance', () => {
  const interpolant = linearInterpolant();
  // Classes 0 and 1 and the blank differ only in their means, so guidance moves the mean along a line.
  const means = tf.tensor2d([MEAN, [0, 3], [0.5, 0]]);
  const network = networkOf(
    (x, { time, condition }) => expectations(interpolant, time, x, tf.gather(means, condition)).velocity,
  );
  const model = flowMatching({ network, shape, classes: 2, conditionDropout: 0.1 });

  test.each([
    ['none', labels(0), {}, MEAN],
    ['no class', undefined, {}, [0.5, 0]],
    ['0', labels(0), { guidance: 0 }, [0.5, 0]],
    ['3', labels(0), { guidance: 3 }, [2, -6]],
    ['2, away from class 1', labels(0), { guidance: 2, negative: labels(1) }, [2, -7]],
  ])('%s', (_, given, options, mean) =>
    expectMoments(model.generate(key(1), 4000, given, options), 0.06, mean),
  );

  test('dropout blanks whole rows, tells a blank from a 0, and lets gradients reach the conditioning', () => {
    let seen = {};
    const spy = networkOf((x, context) => {
      seen = Object.fromEntries(
        ['condition', 'field', 'memory', 'mask'].map((name) => [name, context[name].arraySync()]),
      );
      return tf.add(x, tf.mean(context.memory, 1));
    });
    const dropping = flowMatching({ network: spy, shape, conditionDropout: 0.25 });
    const given = { condition: tf.zeros([1, 1]), field: tf.ones([1, 1]), mask: tf.zeros([1, 1], 'bool') };
    const gradient = grad((memory) => dropping.loss(key(0), tf.ones([1000, 2]), { ...given, memory }))(
      tf.ones([1000, 1, 2]),
    );
    const rows = seen.condition.map(
      (condition, i) => `${condition} ${seen.field[i]} ${seen.memory[i]} ${seen.mask[i]}`,
    );
    expect(new Set(rows)).toEqual(new Set(['0,1 1 1,1 0', '0,0 0 0,0 1']));
    expect(tf.mean(seen.field).dataSync()[0]).toBeCloseTo(0.75, 1);
    expect(gradient.arraySync().map(([[slope]]) => [+(slope !== 0)])).toEqual(seen.field);
  });

  test('an unknown class is named, in a compiled function too', () => {
    const draw = compile((given) => model.generate(key(0), 2, given, { sampler: ddim({ steps: 1 }) }));
    draw(labels(0, 1));
    expect(() => draw(labels(0, 2))).toThrow(
      "flowMatching: row 1 has the unknown class 2. The model's classes are 0 to 1.",
    );
  });
});

describe('fields without time', () => {
  const { source, data, weight, times } = peerInputs();

  test.each(Object.entries(fixture.equilibrium))(
    "equilibrium matching with the energy %s has TorchEBM's loss",
    (name, loss) => {
      const network = networkOf((x) => tf.tanh(tf.matMul(x, weight)));
      const energy = name === 'none' ? undefined : name;
      expectClose(
        equilibriumMatching({ network, shape, energy, source: () => source, times: () => times }).loss(
          key(0),
          data,
        ),
        loss,
      );
    },
  );

  test("descent on the field x has Nesterov's closed form", () => {
    const model = equilibriumMatching({
      network: networkOf((x) => tf.clone(x)),
      shape,
      source: () => source,
    });
    expectClose(
      model.generate(key(0), 3, undefined, { steps: 2, stepSize: 0.1, momentum: 0.5 }),
      tf.mul(0.815, source),
    );
  });

  const bowl = networkOf((x) => tf.sum(tf.square(x), 1));

  test('energy matching ends in the Boltzmann distribution of its energy', () => {
    const model = energyMatching({ network: bowl, shape, temperature: 0.5 });
    expectMoments(model.generate(key(1), 4000), 0.06, [0, 0], [0.5, 0.5]);
    expectClose(model.energy(tf.ones([1, 2])), 4);
  });

  test('its flow term fades after the cutoff, and its contrast is trimmed and limited', () => {
    const slope = networkOf((x) => tf.sum(x, 1));
    const ones = tf.ones([2000, 1]);
    const flat = energyMatching({ network: slope, shape: [1], source: () => ones, pairing: (_, x0) => x0 });
    // ∇E + x₁ − x₀ is 2, and the mean weight 0.9.
    expectClose(flat.flowLoss(key(0), tf.mul(2, ones)), 3.6, 0.02);

    // The chains hardly move, so the negatives are x₀, x₁, x₀, x₁, with the energies 10, 2, 6 and 4.
    const [x0, x1] = [
      [10, 0, 6, 0],
      [1, 2, 3, 4],
    ].map((values) => tf.tensor2d(values, [4, 1]));
    const contrastWith = (limit) => {
      const options = {
        source: () => x0,
        pairing: (_, own) => own,
        stepSize: 1e-12,
        contrast: { steps: 1, trim: 0.25, limit },
      };
      const model = energyMatching({ network: slope, shape: [1], ...options });
      return tf.sub(model.loss(key(0), x1), model.flowLoss(key(0), x1));
    };
    expectClose([contrastWith(10), contrastWith(0.5)], [2 * (2.5 - 4), -0.5], 1e-4);
  });
});

describe('bad input', () => {
  const same = networkOf((x) => tf.clone(x));
  const flow = (options = {}) => flowMatching({ network: same, shape, ...options });
  const x = tf.ones([2, 2]);

  test.each([
    [
      () => flow({ classes: 2 }).generate(key(0), 2, labels(0), { guidance: 2 }),
      /trained without condition dropout/,
    ],
    [() => flow().generate(key(0), 2, labels(0), { negative: labels(1) }), /no effect without guidance/],
    [() => flow({ classes: 2 }).loss(key(0), x), /has 2 classes, so condition must be int32/],
    [() => flow({ conditionDropout: 0.1 }).loss(key(0), x), /needs conditioning/],
    [() => flow({ conditionDropout: 0.1 }).loss(key(0), x, labels(0, 1)), /built with classes/],
    [
      () => flow({ conditionDropout: 0.1, blank: () => ({}) }).loss(key(0), x, { field: x }),
      /blank must give/,
    ],
    [() => flow().loss(key(0), x, labels(0, 1, 0)), /tensor of 2 rows/],
    [() => flow().generate(key(0), 2, { guidance: 2 }), /conditioning: there is no option "guidance"/],
    [() => flow().generate(key(0), 2, undefined, { steps: 2 }), /no option "steps"/],
    [() => flow().loss(key(0), tf.ones([2, 3])), /shape \[n, 2\]/],
    [() => flow({ network: timeless(1) }).loss(key(0), x), /the network must give float32 of shape \[2, 2\]/],
    [() => flow({ network: undefined }), /network.forward must be a function/],
    [() => flow({ interpolant: 'linear' }), /linearInterpolant\(\)/],
    [() => flow({ pairing: optimalTransportPairing(), prediction: 'noise' }), /must be velocity/],
    [() => flow({ pairing: optimalTransportPairing() }).loss(key(0), x, { field: x }), /would bias/],
    [
      () => flow({ pairing: optimalTransportPairing(), sampler: ddim({ eta: 1 }) }).generate(key(0), 2),
      /Leave eta out/,
    ],
    [() => flow({ source: normal }).logProb(x), /your own source/],
    [() => flow().logProb(x, undefined, { probes: 1 }), /expected a key/],
    [
      () =>
        flow({ network: small({ classes: 2 }), classes: 2, conditionDropout: 1 }).loss(key(0), x, labels(0)),
      /one class more/,
    ],
    [
      () => flow({ network: networkOf((y) => tf.div(y, 0)), sampler: ddim() }).generate(key(0), 2),
      /NaN or infinity/,
    ],
    [() => flow({ prediction: 'noise' }).predict(0, x), /within the span, 0.001 to 1/],
    [() => odeSampler({ solver: euler, tolerance: 0.1 }), /adaptive steps/],
    [() => sdeSampler({ solver: euler }), /an SDE solver/],
    [() => ddim({ steps: 1e9 }), /at most/],
    [() => ddpm({ network: same, shape, interpolant: linearInterpolant() }), /no option "interpolant"/],
    [() => follmer({ network: same, shape }).loss(key(0), x), /conditioning.field must hold/],
  ])('case %# is refused', (call, message) => expect(call).toThrow(message));
});
