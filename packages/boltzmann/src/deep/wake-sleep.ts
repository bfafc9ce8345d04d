import * as tf from '@tensorflow/tfjs-core';
import type { Key, Objective } from '@thalweg/core';
import { split, withoutGradient } from '@thalweg/tensor';
import { persistentChains } from '../training/chains.js';
import { type RbmObjectiveOptions, type RbmObjectiveState, rbmObjective } from '../training/objective.js';
import { downwardCost, statesDownward, statesUpward, upwardCost } from './layer.js';
import type { PhaseBatch } from './phase.js';
import { type BeliefStack, featuresOf, joined } from './stack.js';

interface State {
  readonly chains: unknown;
  readonly top: RbmObjectiveState;
}

/**
 * Awake, states are drawn up from the data: the way down learns to give them, and the top machine to model the highest.
 * That is the gradient of E_q log p(x, h). Asleep, states are drawn down from the top's chains, and the way up learns
 * to give them: the gradient of E_p log q(h | x). It takes one directed layer or more.
 */
export function wakeSleepTerm(
  stack: BeliefStack,
  options: RbmObjectiveOptions,
): Objective<State, PhaseBatch> {
  const { layers, top } = stack;
  const contrast = rbmObjective(top, options);
  const { sampler = persistentChains() } = options;
  const wake = (key: Key, batch: PhaseBatch): { awake: tf.Tensor[]; data: tf.Tensor } => {
    const awake = statesUpward(key, layers, batch.data);
    return { awake, data: joined(stack, awake[layers.length], batch) };
  };
  return {
    init: (key, batch) =>
      withoutGradient(() => {
        const [wakeKey, chainKey, topKey] = split(key, 3);
        const { data } = wake(wakeKey, batch);
        return {
          chains: sampler.init(chainKey, top, data),
          top: contrast.init(topKey, { data, negative: { visible: data } }),
        };
      }),
    evaluate(key, batch, earlier) {
      const [wakeKey, chainKey, sleepKey, topKey] = split(key, 4);
      const { awake, data, negative, asleep } = withoutGradient(() => {
        const woken = wake(wakeKey, batch);
        const drawn = sampler.draw(chainKey, top, woken.data, earlier.chains);
        const dream = statesDownward(sleepKey, layers, featuresOf(stack, drawn.visible));
        return { ...woken, negative: drawn, asleep: dream };
      });
      const { loss, state } = contrast.evaluate(topKey, { data, negative }, earlier.top);
      const metrics = {
        contrast: loss,
        wakeLoss: tf.mean(downwardCost(layers, awake)),
        sleepLoss: tf.mean(upwardCost(layers, asleep)),
      };
      return {
        loss: tf.addN(Object.values(metrics)) as tf.Scalar,
        metrics,
        state: { chains: negative.state, top: state },
      };
    },
  };
}
