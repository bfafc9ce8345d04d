// What compile gains on each backend: node benchmarks/dist/studies/backends.js [BACKEND...]
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { mlpEnergy } from '@thalweg/energy';
import { type BackendName, compile, foldIn, grad, init, key, normal, scan } from '@thalweg/tensor';

const ROUNDS = 5;
const ROUND_MS = 100;

/** The least processor time of one call, in milliseconds. */
function cpuMs(call: () => tf.Tensor): number {
  const now = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  const round = (): number => {
    const start = now();
    let calls = 0;
    for (; now() - start < ROUND_MS; calls++) tf.tidy(() => void call().dataSync());
    return (now() - start) / calls;
  };
  return Math.min(...Array.from({ length: ROUNDS }, round));
}

const named = process.argv.slice(2) as BackendName[];
for (const backend of named.length > 0 ? named : (['native', 'wasm', 'cpu'] as const)) {
  await init({ backend, threads: 1 });
  using energy = mlpEnergy({ key: key(0), inputs: 2, hidden: [64, 64] });
  const slope = grad((x: tf.Tensor) => tf.sum(energy(x)));
  const langevin = (from: Key, initial: tf.Tensor): tf.Tensor => {
    const step = (x: tf.Tensor, index: tf.Scalar) => ({
      state: tf.add(tf.sub(x, tf.mul(0.005, slope(x))), tf.mul(0.1, normal(foldIn(from, index), x.shape))),
    });
    return scan(step, initial, { length: 20 }).state;
  };
  const initial = normal(key(1), [64, 2]);
  const [eager, compiled] = [langevin, compile(langevin)].map((f) => cpuMs(() => f(key(2), initial)));
  console.log(`${backend}: ${eager.toFixed(2)} ms eager, ${compiled.toFixed(2)} ms compiled`);
}
