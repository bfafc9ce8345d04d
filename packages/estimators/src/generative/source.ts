// A learner behind plain arrays. It works on chunks of one size, so that one plan serves every call.
import type * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, type Owner, owner, ThalwegError } from '@thalweg/core';
import { compile, scoped } from '@thalweg/tensor';
import { batchOf, conditioningOf, type Source } from './domain.js';
import type { DrawOptions, Learner, Space } from './family.js';

const TABLE_ROWS = 512;
const MOST_IMAGES = 32;
const MOST_PIXELS = 2 ** 15;

export function chunkRowsOf({ shape, isImage }: Space): number {
  if (!isImage) return TABLE_ROWS;
  return Math.max(1, Math.min(MOST_IMAGES, Math.floor(MOST_PIXELS / (shape[0] * shape[1]))));
}

/** It takes over the learner's model, and disposes it. */
export function sourceOf(learner: Learner, space: Space): Source & Owner {
  const { model } = learner;
  const chunkRows = chunkRowsOf(space);
  const generate = compile((key: Key, known: Conditioning | undefined, options: DrawOptions) =>
    learner.draw ? learner.draw(key, chunkRows, known, options) : model.generate(key, chunkRows, known),
  );
  const measure = compile(
    (x: tf.Tensor, known: Conditioning | undefined) =>
      (learner.logDensity ? learner.logDensity(x, known) : model.logProb?.(x, known)) as tf.Tensor,
  );
  let isDisposed = false;
  const read = (count: number, compute: () => tf.Tensor): Float32Array => {
    if (isDisposed) throw new ThalwegError('The model was disposed while in use. Wait for its calls to end.');
    const all = scoped(() => compute().dataSync<'float32'>());
    return all.subarray(0, (count * all.length) / chunkRows);
  };
  const source: Source = {
    chunkRows,
    draw(key, known, options) {
      const values = read(known.count, () => generate(key, conditioningOf(space, known, chunkRows), options));
      if (values.every(Number.isFinite)) return values;
      throw new ThalwegError(
        'The network diverged: its rows are not finite. Fit with a lower optimizer.learningRate.',
        { code: 'diverged' },
      );
    },
    logDensity(examples) {
      const logs = new Float64Array(examples.count);
      for (let first = 0; first < examples.count; first += chunkRows) {
        const compute = (): tf.Tensor => {
          const { x, known } = batchOf(space, examples, chunkRows, first);
          return measure(x, known);
        };
        logs.set(read(Math.min(chunkRows, examples.count - first), compute), first);
      }
      return logs;
    },
  };
  return owner(source, () => {
    isDisposed = true;
    model.dispose();
  });
}
