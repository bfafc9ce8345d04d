import { owner, requireCount, requireNoOtherOptions, ThalwegError } from '@thalweg/core';
import { type Table, tableLimits } from '@thalweg/data';
import { key } from '@thalweg/tensor';
import { requireListeners, requireSeed, requireTable } from './checks.js';
import type { Estimator } from './kind.js';
import type { Model, SampleOptions, ScoreOptions } from './model.js';
import { writeModelFile } from './model-file.js';

/** The model that users hold: a kind's estimator, behind the checks of its arguments. */
export function assemble(estimator: Estimator, identity: Pick<Model, 'kind' | 'seed' | 'settings'>): Model {
  const columns = Object.freeze([...estimator.columns]);
  const summary = Object.freeze({ ...estimator.summary });
  let isDisposed = false;
  const requireAlive = (caller: string): void => {
    if (isDisposed) throw new ThalwegError(`${caller}: the model has been disposed. Fit or load it again.`);
  };

  const sample = async (count: number, options: SampleOptions = {}): Promise<Table> => {
    const { seed = 0, onProgress, signal, ...rest } = options;
    requireAlive('sample');
    requireNoOtherOptions('sample', rest);
    requireCount('sample', { count });
    requireSeed('sample', { seed });
    requireListeners('sample', options);
    const most = Math.floor(tableLimits.cells / columns.length);
    if (count > most) {
      throw new ThalwegError(
        `sample: a table of these columns holds at most ${most} rows, got ${count}. Draw in parts, with a seed for each.`,
      );
    }
    return estimator.sample(key(seed), count, { onProgress, signal });
  };
  const score = async (table: Table, options: ScoreOptions = {}): Promise<Float64Array> => {
    const { onNotice, onProgress, signal, ...rest } = options;
    requireAlive('score');
    requireNoOtherOptions('score', rest);
    requireTable('score', table);
    requireListeners('score', options);
    return estimator.score(table, { onNotice, onProgress, signal });
  };
  const save = (): Uint8Array => {
    requireAlive('save');
    const { preprocessing } = estimator;
    return writeModelFile({ ...identity, columns, summary, preprocessing }, estimator.tensors());
  };

  return owner({ ...identity, columns, summary, sample, score, save }, () => {
    if (!isDisposed) estimator.dispose();
    isDisposed = true;
  });
}
