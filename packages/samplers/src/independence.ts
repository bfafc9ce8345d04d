import * as tf from '@tensorflow/tfjs-core';
import { type ChainState, type Energy, type Key, type Sampler, ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { checkedEnergy, describeValue } from '@thalweg/tensor/internal';
import { defineSampler } from './define-sampler.js';
import { metropolis } from './metropolis.js';

/** A distribution to draw proposals from. */
export interface Proposal {
  /** Draws `[count, ...event]`. */
  generate(key: Key, count: number): tf.Tensor;
  /** The log density of each row, up to a constant. */
  logProb(x: tf.Tensor): tf.Tensor;
}

interface IndependenceState extends ChainState {
  readonly energy: tf.Tensor;
  /** −E − log q. */
  readonly logWeight: tf.Tensor;
}

/**
 * Proposes y from q whatever the present x, and accepts with probability min(1, w(y)/w(x)), where w = exp(−E)/q.
 * It jumps between modes that no local move would connect, so each gets its right weight.
 */
export function independence(energy: Energy, proposal: Proposal): Sampler {
  requireFunction('independence', {
    'proposal.generate': proposal?.generate,
    'proposal.logProb': proposal?.logProb,
  });
  const evaluate = checkedEnergy('independence', energy);
  const logProb = checkedEnergy('independence: proposal.logProb', (x) => proposal.logProb(x));
  const init = (position: tf.Tensor): Record<keyof IndependenceState, tf.Tensor> => {
    const value = evaluate(position);
    return { position, energy: value, logWeight: tf.sub(tf.neg(value), logProb(position)) };
  };

  return defineSampler<IndependenceState>('independence', {
    init,
    step(key, current) {
      const [drawKey, acceptKey] = split(key);
      const drawn = proposal.generate(drawKey, current.position.shape[0]);
      const [needed, given] = [describeValue(current.position), describeValue(drawn)];
      if (needed !== given)
        throw new ThalwegError(`independence: the proposal must draw ${needed}, got ${given}.`);
      const proposed = init(drawn);
      const logRatio = tf.sub(proposed.logWeight, current.logWeight);
      const { point, ...report } = metropolis(acceptKey, logRatio, { ...current }, proposed);
      return { state: point, ...report };
    },
  });
}
