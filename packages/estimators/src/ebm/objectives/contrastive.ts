// The objectives that set rows against draws. They need no derivative in x, so categories are like any other input.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { contrastiveDivergence, noiseContrastiveEstimation } from '@thalweg/energy';
import { samplerOf } from '../target.js';
import type { Method } from './method.js';

/** Its chains follow E. log q has no parameters, so f has the gradient of E, and f² is what is penalised. */
export const divergence: Method = {
  check({ training: { objective } }) {
    const { persistent, chains, bufferSize } = objective;
    const idle = (['chains', 'bufferSize', 'restartProbability', 'warmup'] as const).find(
      (name) => objective[name],
    );
    if (idle && !persistent) {
      throw new ThalwegError(
        `fit: training.objective.${idle} needs persistent chains. Leave it out, or set training.objective.persistent.`,
      );
    }
    if (chains && bufferSize && chains > bufferSize)
      throw new ThalwegError(
        `fit: training.objective.bufferSize must be at least chains, ${chains}, got ${bufferSize}.`,
      );
  },
  build(target, { batchSize, objective }, prior) {
    const { samplerSteps, persistent, chains, bufferSize, restartProbability, warmup } = objective;
    return contrastiveDivergence(target.f, {
      sampler: samplerOf(target, target.energy),
      steps: samplerSteps,
      adapt: target.inputs.numbers > 0,
      regularization: prior,
      lossLimit: objective.lossLimit ?? undefined,
      ...(persistent && {
        persistent,
        chains: chains ?? Math.min(batchSize, bufferSize ?? batchSize),
        bufferSize: bufferSize ?? undefined,
        restartProbability: restartProbability ?? undefined,
        warmup,
        fresh: bufferSize || restartProbability ? (key, [count]) => target.q.generate(key, count) : undefined,
      }),
    });
  },
};

/** The noise is q. Densities are taken relative to it, so that its own is 1 and the model's is exp(−f). */
export const noiseContrast: Method = {
  build({ f, q }, { objective: { noiseRatio, lossLimit } }, prior) {
    const noise = { generate: q.generate, logProb: (x: tf.Tensor) => tf.zeros([x.shape[0]]) };
    const { init, evaluate } = noiseContrastiveEstimation(f, {
      noise,
      noiseRatio,
      lossLimit: lossLimit ?? undefined,
    });
    return {
      init,
      evaluate(key, rows) {
        const { loss, ...rest } = evaluate(key, rows, null);
        return { ...rest, loss: tf.add<tf.Scalar>(loss, tf.mul(prior, tf.mean(tf.square(f(rows))))) };
      },
    };
  },
};
