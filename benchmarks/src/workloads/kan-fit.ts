import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { key, scoped } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { fitToy, rmseOf, toyRows } from '../small-kan.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: 'exp(sin πx + y²), [2,1,1], 1,000 rows, from a new network to a test RMSE of 1e-4',
  peers: { pykan: 20 },
  settings: { rmse: 1e-4 },
  inputs() {
    const { train, test } = toyRows();
    const host = (rows: number[][]) => ({
      values: Float32Array.from(rows.flat()),
      shape: [rows.length, rows[0].length],
    });
    return {
      x: host(train.inputs),
      y: host(train.targets),
      testX: host(test.inputs),
      testY: host(test.targets),
    };
  },
  prepare({ x, y, testX, testY }, { rmse }) {
    let seed = 0;
    return {
      async run() {
        // What is made before the first await is disposed there.
        await Promise.resolve();
        using network = await fitToy(key(seed++), { x, y }, 0.7 * rmse);
        const reached = rmseOf(network, { x: testX, y: testY });
        if (!(reached <= rmse))
          throw new ThalwegError(`kan-fit: the test RMSE is ${reached}, above ${rmse}.`);
        return { predictions: scoped(() => tf.reshape(network.forward(testX), [-1]).dataSync()) };
      },
    };
  },
  agree: { predictions: close(1e-4) },
});
