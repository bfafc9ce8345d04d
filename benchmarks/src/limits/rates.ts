// The best rates that this machine shows.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as tf from '@tensorflow/tfjs-core';
import { compile, init, scan } from '@thalweg/tensor';

const DURATION_MS = 500;

/** Multiply-adds each millisecond, in a chain of products that stay in the cache and are packed once. */
export async function matmulRate(threads: number): Promise<number> {
  await init({ threads });
  const [rows, width, steps] = [384 * threads, 256, 50];
  const chain = compile(
    (x: tf.Tensor, weight: tf.Tensor) =>
      scan((state: tf.Tensor) => ({ state: tf.matMul(state, weight) }), x, { length: steps }).state,
  );
  return tf.tidy(() => {
    const [x, weight] = [tf.ones([rows, width]), tf.fill([width, width], 1 / width)];
    chain(x, weight);
    let least = Number.POSITIVE_INFINITY;
    for (const end = performance.now() + DURATION_MS; performance.now() < end; ) {
      const start = performance.now();
      chain(x, weight).dispose();
      least = Math.min(least, performance.now() - start);
    }
    return (steps * rows * width ** 2) / least;
  });
}

/** Bytes read and written each millisecond, by threads that copy so many between them. A cache counts, if they fit in it. */
export async function bandwidth(threads: number, bytes: number): Promise<number> {
  const workerData = { bytes: bytes / threads, startAt: Date.now() + DURATION_MS, durationMs: DURATION_MS };
  const reports = await Promise.all(
    Array.from({ length: threads }, () =>
      once(new Worker(new URL('copy-worker.js', import.meta.url), { workerData }), 'message'),
    ),
  );
  return reports.reduce((sum, [rate]) => sum + rate, 0);
}
