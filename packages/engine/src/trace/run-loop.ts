import * as tf from '@tensorflow/tfjs-core';
import type { LoopBody, LoopResults, LoopSpec } from '../graph/loop.js';

/** Runs a loop one iteration after another, and frees what each leaves behind. */
export function runLoop(spec: LoopSpec<tf.Tensor>, body: LoopBody<tf.Tensor>): LoopResults<tf.Tensor> {
  const columns = spec.inputs.map((input) => tf.unstack(input));
  const outputs: tf.Tensor[][] = [];
  let carries = spec.carries.map(tf.clone);
  for (let index = 0; index < spec.count && !(spec.guarded && !carries[0].dataSync()[0]); index++) {
    const current = carries;
    const next = tf.tidy(() => {
      const rows = columns.map((column) => column[index]);
      const results = body(tf.scalar(index, 'int32'), current, rows);
      return [results.carries.map(tf.clone), results.outputs.map(tf.clone)];
    });
    tf.dispose(current);
    carries = next[0];
    if (next[1].length > 0) outputs.push(next[1]);
  }
  return { carries, outputs: (outputs[0] ?? []).map((_, i) => tf.stack(outputs.map((output) => output[i]))) };
}
