import * as tf from '@tensorflow/tfjs-core';
import type { FlowContext, FlowNetwork, Interpolant } from '@thalweg/generative';
import { grad } from '@thalweg/tensor';
import { atomsOf } from './atoms.js';
import { BOND_UNIT, toPositions } from './bonds.js';
import { overlapsOf } from './measures.js';
import { separations } from './vectors.js';

/** In ångströms. In real chains, CAs that are not neighbours are hardly ever closer. */
const CLEARANCE = 4;

/**
 * The least change of the bonds that would part each two CAs that are too close. It shares their overlap among the
 * 3 |i − j| bonds between them, which is a step down the gradient of Σ overlap² / |i − j|.
 */
function parting(bonds: tf.Tensor, mask: tf.Tensor): tf.Tensor {
  const between = tf.maximum(tf.abs(separations(mask.shape[1] as number)), 1);
  const energy = (moved: tf.Tensor): tf.Tensor => {
    const overlaps = overlapsOf(atomsOf('repulsion', toPositions(moved, mask), mask), CLEARANCE);
    return tf.sum(tf.div(tf.square(overlaps.values), between));
  };
  return tf.div(grad(energy)(bonds), -12 * BOND_UNIT ** 2);
}

/**
 * Guides a network that predicts v, so that its estimate of the chain, αx − σv, moves out of its own way. The push
 * fades as α⁴ where that estimate is an average of many chains, and so has shrunk. It shares the network's weights.
 */
export function withRepulsion(network: FlowNetwork, interpolant: Interpolant, strength: number): FlowNetwork {
  if (strength === 0) return network;
  const forward: FlowNetwork['forward'] = (x, context) =>
    tf.tidy(() => {
      const { time, mask } = context as Required<FlowContext>;
      const { alpha, sigma } = interpolant.at(tf.reshape(time, [-1, 1, 1, 1]));
      const v = network.forward(x, context);
      const push = parting(tf.sub(tf.mul(alpha, x), tf.mul(sigma, v)), mask);
      // This is 1/σ, kept finite at the end of the path.
      const perSigma = tf.div(sigma, tf.add(tf.square(sigma), 1e-4));
      return tf.sub(v, tf.mul(tf.mul(tf.mul(strength, tf.pow(alpha, 4)), perSigma), push));
    });
  return { ...network, forward };
}
