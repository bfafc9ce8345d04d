// The one way in which a plan talks to other ranks.
import * as tf from '@tensorflow/tfjs-core';
import { type Cluster, ThalwegError } from '@thalweg/core';
import { type HostFunction, hostCall } from '@thalweg/tensor';
import { isSplit, joinShares, type Split } from './split.js';

/** What {@link Cluster.shareRows} needs of a cluster. */
export type Collectives = Pick<Cluster, 'rank' | 'size' | 'sum' | 'gather'>;

/** A summand or a share, of an array of this shape. */
export interface Part {
  readonly tensor: tf.Tensor;
  readonly placement: 'partial' | Split;
  readonly shape: readonly number[];
}

type Layout = Omit<Part, 'tensor'> & { readonly dtype: tf.DataType };

/** Apart from its caller, so that the plan which keeps the function does not keep the trace too. */
function exchanger(peers: Collectives, layouts: readonly Layout[], stamp: number): HostFunction {
  const sizes = layouts.map(({ shape }) => tf.util.sizeFromShape([...shape]));
  const summed = [...layouts.keys()].filter((i) => !isSplit(layouts[i].placement));
  const joined = [...layouts.keys()].filter((i) => isSplit(layouts[i].placement));
  let message: Float32Array | undefined;
  return ([, ...arrays]) => {
    const results = [...arrays];
    if (summed.length > 0) {
      message ??= new Float32Array(summed.reduce((length, i) => length + sizes[i], 1));
      message[0] = stamp;
      let end = 1;
      for (const i of summed) {
        message.set(arrays[i], end);
        results[i] = message.subarray(end, end + sizes[i]);
        end += sizes[i];
      }
      peers.sum(message);
      if (message[0] !== stamp * peers.size) {
        throw new ThalwegError(
          'shareRows: the ranks are computing different things. Each must make the same calls in the same order.',
        );
      }
    }
    const shares = joined.length > 0 ? peers.gather(joined.map((i) => arrays[i])) : [];
    for (const [n, i] of joined.entries()) {
      const { shape, dtype, placement } = layouts[i];
      const whole = tf.util.makeZerosTypedArray(sizes[i], dtype) as tf.TypedArray;
      results[i] = joinShares(
        whole,
        shape,
        placement as Split,
        shares.map((own) => own[n]),
      );
    }
    return [Float32Array.of(0), ...results];
  };
}

/**
 * Makes `parts` whole, by one all-reduce of the summands and one all-gather of the shares. Ranks with unequal shares
 * have different plans, so each exchange takes the `token` of the one before, which keeps them in one order.
 */
export function exchange(
  peers: Collectives,
  token: tf.Tensor,
  parts: readonly Part[],
): [token: tf.Tensor, ...wholes: tf.Tensor[]] {
  const layouts = parts.map(({ tensor: { dtype }, placement, shape }) => ({ placement, shape, dtype }));
  // Small, so that its sum over the ranks is exact.
  const stamp = layouts.flatMap(({ shape }) => [0, ...shape]).reduce((hash, n) => (31 * hash + n) % 1021, 1);
  const [next, ...wholes] = hostCall(
    'exchange',
    [token, ...parts.map(({ tensor }) => tensor)],
    [{ shape: [], dtype: 'float32' }, ...layouts],
    exchanger(peers, layouts, stamp),
  );
  return [next, ...wholes];
}
