// Annealing a colour class at a time. Its variables do not touch each other, so updating them together is the same
// chain as updating them in turn, and their fields in all reads are one matrix product.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { bernoulli, compile, foldIn, scan, scoped, split } from '@thalweg/tensor';
import { type Graph, scaleOf } from './graph.js';
import type { Sweeps } from './single-flips.js';

/** A class's rows of Q: its diagonal, and a matrix `[other, own]` for each other class. */
interface Block {
  readonly linear: tf.Tensor;
  readonly couplings: readonly (tf.Tensor | null)[];
}

const MOST_CLASSES = 8;
const MOST_ENTRIES = 2 ** 25;
/** Multiplications between pauses, about. */
const PIECE_WORK = 2 ** 28;
/** What a variable's draw and a sparse coupling cost, in dense multiplications. */
const DRAW_COST = 128;
const COUPLING_COST = 16;

function denseEntries(classes: readonly number[][], size: number): number {
  return classes.reduce((sum, { length }) => sum + length * (size - length), 0);
}

/** Whether dense blocks are faster than lists of neighbours. */
export function suitsBlocks({ linear, couplings }: Graph, classes: readonly number[][]): boolean {
  const budget = Math.min(MOST_ENTRIES, COUPLING_COST * couplings.length + DRAW_COST * linear.length);
  return (
    classes.length > 1 && classes.length <= MOST_CLASSES && denseEntries(classes, linear.length) <= budget
  );
}

/** In units of `scale`, so that float32 holds any problem. */
function blocksOf(graph: Graph, classes: readonly number[][], scale: number): Block[] {
  const { linear, starts, neighbours, couplings } = graph;
  const [colours, places] = [new Int32Array(linear.length), new Int32Array(linear.length)];
  for (const [colour, members] of classes.entries()) {
    for (const [place, i] of members.entries()) [colours[i], places[i]] = [colour, place];
  }
  return classes.map((own) => {
    const matrices = classes.map((other) => new Float32Array(other === own ? 0 : other.length * own.length));
    for (const i of own) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const j = neighbours[k];
        matrices[colours[j]][places[j] * own.length + places[i]] += couplings[k] / scale;
      }
    }
    return {
      linear: tf.tensor1d(own.map((i) => linear[i] / scale)),
      couplings: classes.map((other, c) =>
        other === own ? null : tf.tensor2d(matrices[c], [other.length, own.length]),
      ),
    };
  });
}

/** Heat-bath sweeps: xᵢ = 1 with probability σ(−β · fieldᵢ). */
const runSweeps = /* @__PURE__ */ compile(
  (key: Key, blocks: Block[], initial: tf.Tensor[], betas: tf.Tensor): tf.Tensor[] => {
    const sweep = (before: tf.Tensor[], index: tf.Scalar, beta: tf.Tensor) => {
      const keys = split(foldIn(key, index), blocks.length);
      const state = [...before];
      for (const [c, { linear, couplings }] of blocks.entries()) {
        const pulls = couplings.flatMap((matrix, other) => (matrix ? [tf.matMul(state[other], matrix)] : []));
        const field = pulls.reduce((sum, pull) => tf.add(sum, pull), linear);
        state[c] = tf.cast(bernoulli(keys[c], tf.sigmoid(tf.mul(field, tf.neg(beta)))), 'float32');
      }
      return { state };
    };
    return scan(sweep, initial, { inputs: betas }).state;
  },
);

export async function annealByBlocks(
  graph: Graph,
  classes: readonly number[][],
  { key, reads, temperatures, pause }: Sweeps,
): Promise<Uint8Array[]> {
  const size = graph.linear.length;
  const scale = scaleOf(graph);
  const piece = Math.ceil(PIECE_WORK / (reads * (denseEntries(classes, size) + DRAW_COST * size)));
  const [sweepKey, ...startKeys] = split(key, 1 + classes.length);
  const blocks = scoped(() => blocksOf(graph, classes, scale));
  let state = scoped(() =>
    classes.map(({ length }, c) => tf.cast(bernoulli(startKeys[c], 0.5, [reads, length]), 'float32')),
  );
  try {
    for (let done = 0; done < temperatures.length; done += piece) {
      const betas = Float32Array.from(temperatures.subarray(done, done + piece), (t) => scale / t);
      const before = state;
      state = scoped(() => runSweeps(foldIn(sweepKey, done), blocks, before, tf.tensor1d(betas)));
      tf.dispose(before);
      await pause(reads * (done + betas.length));
    }
    const values = await Promise.all(state.map((x) => x.data()));
    return Array.from({ length: reads }, (_, read) => {
      const whole = new Uint8Array(size);
      for (const [c, members] of classes.entries()) {
        for (const [place, i] of members.entries()) whole[i] = values[c][read * members.length + place];
      }
      return whole;
    });
  } finally {
    tf.dispose([state, blocks] as tf.TensorContainer);
  }
}
