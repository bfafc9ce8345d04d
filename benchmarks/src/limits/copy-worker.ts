// Copies one array to another again and again, and reports its best rate in bytes read and written each millisecond.
import { parentPort, workerData } from 'node:worker_threads';

const { bytes, startAt, durationMs } = workerData as Record<string, number>;
const [from, to] = [0, 1].map((value) => new Uint8Array(bytes / 2).fill(value + 1));
let best = 0;
while (Date.now() < startAt + durationMs) {
  const start = performance.now();
  to.set(from);
  // Before then the other threads may not be copying yet.
  if (Date.now() >= startAt) best = Math.max(best, bytes / (performance.now() - start));
}
parentPort?.postMessage(best);
