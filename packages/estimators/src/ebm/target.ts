import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Owner, owner, type Sampler } from '@thalweg/core';
import type { Distribution } from '@thalweg/energy';
import { cycle, independence, mala } from '@thalweg/samplers';
import { type Mixture, typicalDeviation } from '../mixture/mixture.js';
import { mixtureProposal } from '../mixture/proposal.js';
import type { Correction } from './correction.js';
import type { Inputs } from './inputs.js';

/** The model in tensor operations, over the network's inputs. */
export interface Target {
  readonly inputs: Inputs;
  readonly f: Energy;
  readonly q: Distribution;
  /** f − log q. */
  readonly energy: Energy;
  /** That of a typical component. */
  readonly deviation: number;
}

export function targetOf({ forward: f, inputs }: Correction, mixture: Mixture): Target & Owner {
  const whitened = inputs.whiten(mixture);
  const q = mixtureProposal(whitened);
  const energy: Energy = (x) => tf.sub(f(x), q.logProb(x));
  return owner({ inputs, f, q, energy, deviation: typicalDeviation(whitened) }, () => q.dispose());
}

/** MALA on the first `numbers` coordinates. The one-hot categories after them stay as they are. */
function walkNumbers(energy: Energy, numbers: number, stepSize: number): Sampler {
  const whole: Sampler = mala(energy, { stepSize });
  const head = (x: tf.Tensor): tf.Tensor => tf.slice(x, [0, 0], [-1, numbers]);
  const moved = (x: tf.Tensor, to: tf.Tensor): tf.Tensor => tf.concat([to, tf.slice(x, [0, numbers])], 1);
  const given = (x: tf.Tensor): Sampler => mala((to) => energy(moved(x, to)), { stepSize });
  return {
    init: (x, earlier) => ({ ...given(x).init(head(x), earlier), position: x }),
    step(key, current) {
      const x = current.position;
      const { state, info } = given(x).step(key, { ...current, position: head(x) });
      return { state: { ...state, position: moved(x, state.position) }, info };
    },
    adapt: whole.adapt,
  };
}

/** An exact sampler of `energy`: a jump to a draw from q, and then a step of the numbers, if there are any. */
export function samplerOf({ q, deviation, inputs: { width, numbers } }: Target, energy: Energy): Sampler {
  const stepSize = 0.1 * deviation ** 2;
  const walk = numbers < width ? walkNumbers(energy, numbers, stepSize) : mala(energy, { stepSize });
  return cycle({ jump: independence(energy, q), ...(numbers > 0 && { walk }) });
}
