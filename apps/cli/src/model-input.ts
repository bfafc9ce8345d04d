import { ThalwegError } from '@thalweg/core';
import type { Model } from '@thalweg/estimators';
import { type EngineFlags, startEngine } from './engine.js';
import { checkOutput } from './output.js';
import { readRun } from './run-folder.js';

/** The model of a command that takes RUN and DATA, once it is clear that `--out` would replace neither. */
export async function loadModel(
  run: string,
  data: string,
  flags: EngineFlags & { out: string; labels?: string },
): Promise<Model> {
  if (run === '-' && data === '-') {
    throw new ThalwegError('RUN and DATA cannot both be standard input. Name a file for one of them.');
  }
  const { name, bytes, files } = await readRun(run);
  await checkOutput(flags.out, [data, flags.labels ?? data, ...files]);
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  return load(bytes, { name });
}
