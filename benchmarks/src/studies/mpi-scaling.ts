// mpi-scaling [MPIRUN FLAG...]: a training step of a KAN on one rank and on two, and what that implies for more.
// It needs Open MPI, and two idle cores. The flags go to mpirun.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as tf from '@tensorflow/tfjs-core';
import type { Cluster } from '@thalweg/core';
import { joinCluster } from '@thalweg/distributed';
import { observeSpans } from '@thalweg/engine/internal';
import { kan } from '@thalweg/kan';
import { init, key, normal, scoped } from '@thalweg/tensor';
import { adamW, createTrainer, minibatches } from '@thalweg/train';
import { median } from '../components/run.js';
import { table } from '../report.js';

const WIDTHS = [784, 64, 10];
const ROWS = 2048;
const NODES = [1, 2, 4, 8, 16, 32, 64];
/** One rank and two take turns, since the speed of a shared machine drifts. */
const ROUNDS = 9;
const [WARM_UP, STEPS] = [5, 30];
/** Assumed, not measured. */
const NETWORKS = [
  { name: '10 Gb/s', bytesPerMs: 1.1e6, latencyMs: 0.03 },
  { name: '100 Gb/s', bytesPerMs: 11e6, latencyMs: 0.002 },
];

interface Times {
  /** The median. */
  readonly wallMs: number;
  /** The least, which has the least waiting in it. */
  readonly processorMs: number;
}

interface Timing extends Times {
  /** After the same number of steps. */
  readonly loss: number;
  /** Of each exchange in a step. */
  readonly messageBytes: number[];
}

function time(body: () => unknown): Times {
  const runs = Array.from({ length: WARM_UP + STEPS }, () => {
    const [start, before] = [performance.now(), process.cpuUsage()];
    body();
    const { user, system } = process.cpuUsage(before);
    return [performance.now() - start, (user + system) / 1000];
  }).slice(WARM_UP);
  return { wallMs: median(runs.map(([wall]) => wall)), processorMs: Math.min(...runs.map(([, cpu]) => cpu)) };
}

function batchOf(rows: number): tf.Tensor[] {
  const labels = Int32Array.from({ length: rows }, (_, row) => row % WIDTHS[2]);
  return scoped(() => [tf.mul(0.5, normal(key(1), [rows, WIDTHS[0]])), tf.tensor1d(labels, 'int32')]);
}

function timeStep(rows: number, cluster?: Cluster): Timing {
  using network = kan({ key: key(0), widths: WIDTHS });
  using trainer = createTrainer<tf.Tensor[]>({
    parameters: network.parameters,
    objective: (_, [x, y]) =>
      tf.neg(tf.mean(tf.sum(tf.mul(tf.oneHot(y, WIDTHS[2]), tf.logSoftmax(network.forward(x))), 1))),
    optimizer: adamW({ learningRate: 1e-4 }),
    key: key(2),
    cluster,
  });
  const batch = batchOf(rows);
  const times = time(() => trainer.step(batch));
  const messageBytes: number[] = [];
  using _ = observeSpans(({ name, bytes }) => {
    if (name.trim() === 'host exchange') messageBytes.push(bytes);
  });
  const { loss } = trainer.step(batch);
  tf.dispose(batch);
  return { ...times, loss, messageBytes };
}

function timeRanks(ranks: number, flags: readonly string[], role: 'rank' | 'apart' = 'rank'): Timing {
  const self = [process.execPath, fileURLToPath(import.meta.url), role];
  const env = { ...process.env, OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };
  const args = ['-np', String(ranks), '--bind-to', 'core', ...flags, ...self];
  return JSON.parse(
    execFileSync('mpirun', args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }),
  );
}

/** t(N) = compute(rows / N) + copies + 2 (N − 1) / N · bytes / bandwidth + 2 log₂ N · latency, for each message. */
function projection(computeMs: readonly number[], copiesMs: number, messageBytes: readonly number[]): string {
  const lines = NODES.map((nodes, i) => {
    const columns = NETWORKS.flatMap(({ bytesPerMs, latencyMs }) => {
      const sendMs = (bytes: number): number =>
        ((2 * (nodes - 1)) / nodes) * (bytes / bytesPerMs) + 2 * Math.log2(nodes) * latencyMs;
      const ms = messageBytes.reduce(
        (sum, bytes) => sum + sendMs(bytes),
        computeMs[i] + (nodes > 1 ? copiesMs : 0),
      );
      return [ms.toFixed(1), `${(computeMs[0] / ms).toFixed(1)}×`];
    });
    return [String(nodes), String(ROWS / nodes), computeMs[i].toFixed(2), ...columns];
  });
  const heads = NETWORKS.flatMap(({ name }) => [`${name}, ms`, 'speed']);
  return table([['nodes', 'rows each', 'measured compute, ms', ...heads], ...lines], 0);
}

function study(flags: readonly string[]): void {
  const rounds = Array.from({ length: ROUNDS }, () => [
    timeRanks(1, flags),
    timeRanks(2, flags),
    timeRanks(2, flags, 'apart'),
  ]);
  const [alone, pair] = rounds[0];
  if (!(Math.abs(pair.loss / alone.loss - 1) < 1e-4))
    throw new Error(`The losses disagree: ${alone.loss} on one rank, and ${pair.loss} on two.`);
  const [oneMs, twoMs, apartMs] = [0, 1, 2].map((i) => median(rounds.map((round) => round[i].wallMs)));
  const [oneCpu, twoCpu] = [0, 1].map((i) => Math.min(...rounds.map((round) => round[i].processorMs)));
  const computeMs = NODES.map((nodes) => timeStep(ROWS / nodes).processorMs);
  // All that two ranks take beyond a half batch: copies, and the sum in shared memory.
  const copiesMs = Math.max(0, twoCpu - computeMs[1]);
  const batches = scoped(() => minibatches(batchOf(ROWS), { key: key(3), batchSize: ROWS }));
  const assemblyMs = time(() => tf.dispose(batches(0))).processorMs;

  console.log(`A spline KAN ${WIDTHS.join('-')}, batch ${ROWS}, cross-entropy, AdamW, one thread a rank.`);
  console.log(
    `1 rank ${oneMs.toFixed(2)} ms, 2 ranks ${twoMs.toFixed(2)} ms: ${(oneMs / twoMs).toFixed(2)}× (goal 1.6×).`,
  );
  console.log(
    `Processor time of rank 0: ${oneCpu.toFixed(2)} ms and ${twoCpu.toFixed(2)} ms, ${(oneCpu / twoCpu).toFixed(2)}×.`,
  );
  console.log(
    `Two halves at once with no messages, the most that these cores allow: ${apartMs.toFixed(2)} ms, ${(oneMs / apartMs).toFixed(2)}×.`,
  );
  console.log(`Losses after ${WARM_UP + STEPS} steps: ${alone.loss} and ${pair.loss}.`);
  console.log(
    `Bytes of each all-reduce in a step: ${pair.messageBytes}. Cost on one machine: ${copiesMs.toFixed(2)} ms.`,
  );
  console.log(`Assembling a batch, which a fit adds on every rank: ${assemblyMs.toFixed(2)} ms.`);
  console.log(
    `\nA projection, for one rank on each node:\n${projection(computeMs, copiesMs, pair.messageBytes)}`,
  );
}

await init({ threads: 1 });
if (process.argv[2] === 'rank') {
  const cluster = await joinCluster();
  const timing = timeStep(ROWS, cluster);
  if (cluster.rank === 0) console.log(JSON.stringify(timing));
} else if (process.argv[2] === 'apart') {
  const cluster = await joinCluster();
  const timings = cluster.gather(timeStep(ROWS / cluster.size));
  if (cluster.rank === 0)
    console.log(JSON.stringify(timings.reduce((a, b) => (a.wallMs > b.wallMs ? a : b))));
} else study(process.argv.slice(2));
