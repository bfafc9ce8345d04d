import * as tf from '@tensorflow/tfjs-core';
import { learnableVariable } from '@thalweg/layers/variables';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

const HIDDEN = [30, 30, 30, 30];
const agree = { loss: close(1e-4), update: close(1e-3) };

export default defineWorkload({
  work: 'a residual in every first and second derivative, 2-30-30-30-30-1 tanh, 512 points, Adam',
  peers: { 'deep-macrofin': 5 },
  mostMemory: 1,
  settings: { learningRate: 1e-3 },
  inputs: () => ({ points: normalArray(1, [512, 2], 0.5), ...mlpWeights([2, ...HIDDEN, 1]) }),
  prepare({ points, ...weights }, settings) {
    const unknown = learnableVariable({ name: 'u', states: ['x', 'y'], key: key(0), hidden: HIDDEN });
    const { parameters } = unknown;
    const named = Object.entries(weights).map(([name, start]) => ({
      variable: parameters[name.replace(/(\D+)(\d)/, 'u.layers.$2.$1')],
      start,
    }));
    for (const { variable, start } of named) variable.assign(start);
    const trainer = createTrainer({
      parameters,
      // u_xx + u_xy + u_yy + x u_x + y u_y − u = x y
      objective: (_, batch: tf.Tensor) => {
        const at = unknown.evaluate(batch, ['x', 'y', 'u', 'u_x', 'u_y', 'u_xx', 'u_xy', 'u_yy']);
        const terms = tf.addN([at.u_xx, at.u_xy, at.u_yy, tf.mul(at.x, at.u_x), tf.mul(at.y, at.u_y)]);
        return tf.mean<tf.Scalar>(tf.squaredDifference(tf.sub(terms, at.u), tf.mul(at.x, at.y)));
      },
      optimizer: adam(settings),
      key: key(0),
    });
    return {
      run: () => ({ loss: [trainer.step(points).loss] }),
      inspect: () => ({
        update: tf
          .concat(named.map(({ variable, start }) => tf.reshape(tf.sub(variable, start), [-1])))
          .dataSync(),
      }),
    };
  },
  agree,
  // So that Adam's moments count, and not only the gradient's sign.
  variants: { 'three steps': { settings: {}, calls: 3, agree } },
});
