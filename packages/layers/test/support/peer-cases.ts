import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { grad } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { assignParameters } from '../../src/index.js';

const mapValues = (record, f) =>
  Object.fromEntries(Object.entries(record).map(([name, x]) => [name, f(x, name)]));

/** Masks and pairs are recorded as whole numbers, and states and gates as one stack. */
function contextOf(recorded) {
  return mapValues(recorded, (value, name) => {
    const x = tf.tensor(value, undefined, name === 'pair' ? 'int32' : 'float32');
    return name === 'state' || name === 'gates' ? tf.unstack(x) : x;
  });
}

/** Holds the layer that `layers` makes for each case of a fixture from `peer_cases.py` to all that was recorded. */
export function testAgainst(peer, { cases }, layers) {
  test.each(Object.keys({ ...cases, ...layers }))(`%s has ${peer}'s values and gradients`, (name) => {
    const recorded = cases[name];
    using layer = layers[name]();
    assignParameters(
      layer,
      mapValues(recorded.parameters, (value) => tf.tensor(value)),
    );
    const x = tf.tensor(recorded.x, undefined, recorded.slopes ? 'float32' : 'int32');
    const context = {
      ...contextOf(recorded.context),
      ...(name.endsWith('in training') && { training: true }),
    };
    const evaluate = ({ slopes: at = x }) => {
      const y = layer.forward(at, context);
      return { value: tf.sin(y), aux: y };
    };
    const pick = (paths) => mapValues(paths, (_, path) => layer.parameters[path]);
    const sources = { slopes: recorded.slopes ? x : undefined, gradients: pick(recorded.gradients) };
    const { grad: found, aux: y } = grad(evaluate, { aux: true })(sources);

    expect(y.shape).toEqual(tf.tensor(recorded.y).shape);
    expectClose([y, pick(recorded.statistics)], [recorded.y, recorded.statistics], 2e-5);
    expectClose(found, { slopes: recorded.slopes, gradients: recorded.gradients }, 2e-4);
    expectClose(layer.penalty?.() ?? 0, recorded.penalty ?? 0);
  });
}
