import * as tf from '@tensorflow/tfjs-core';
import { requirePositive } from '@thalweg/core/internal';

/** The bound on an objective's loss. */
export interface LossLimitOptions {
  /** Clamps the loss within ± this, so that a batch beyond it has no gradient. Default no limit. */
  lossLimit?: number;
}

/** The clamp that `lossLimit` asks for. A loss that is not finite stays so, and training stops at it. */
export function lossLimiter(caller: string, lossLimit: number | undefined): (loss: tf.Tensor) => tf.Scalar {
  if (lossLimit === undefined) return (loss) => loss as tf.Scalar;
  requirePositive(caller, { lossLimit });
  return (loss) =>
    tf.where(tf.isFinite(loss), tf.clipByValue(loss, -lossLimit, lossLimit), loss) as tf.Scalar;
}
