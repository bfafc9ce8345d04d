import type * as tf from '@tensorflow/tfjs-core';
import type { Conditioning, Key } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { normal, split } from '@thalweg/tensor';
import { checkedResult } from '@thalweg/tensor/internal';
import { conditioningFor } from '../conditioning.js';
import { type Pairing, pairingLabels } from './pairing.js';

/** Draws x₀, of the given shape. For paired data it takes x₀ from the conditioning, as in `(_, __, { field }) => field`. */
export type Source = (key: Key, shape: readonly number[], conditioning: Conditioning) => tf.Tensor;

/** Where paths start, and how their starts are matched with the data. */
export interface PairingOptions {
  /** Where paths begin. Default standard normal draws. */
  source?: Source;
  /** Which x₀ goes with which x₁ of a batch. By default they are independent. */
  pairing?: Pairing;
}

export interface Coupling {
  draw(key: Key, shape: readonly number[], conditioning?: Conditioning): tf.Tensor;
  /** An x₀ for each row of `data`. */
  partners(key: Key, data: tf.Tensor, conditioning?: Conditioning): tf.Tensor;
}

/** The joint distribution of the two ends of a path. */
export function coupling(caller: string, { source = normal, pairing }: PairingOptions): Coupling {
  requireFunction(caller, { source, ...(pairing !== undefined && { pairing }) });
  const draw: Coupling['draw'] = (key, shape, given) =>
    checkedResult(caller, 'source', source(key, shape, conditioningFor(caller, given, shape[0])), shape);
  return {
    draw,
    partners(key, data, given) {
      if (!pairing) return draw(key, data.shape, given);
      const [sourceKey, pairKey] = split(key);
      const labels = pairingLabels(caller, conditioningFor(caller, given, data.shape[0]));
      const paired = pairing(pairKey, draw(sourceKey, data.shape, given), data, labels);
      return checkedResult(caller, 'pairing', paired, data.shape);
    },
  };
}
