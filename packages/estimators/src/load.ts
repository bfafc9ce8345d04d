import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { ensureInit } from '@thalweg/tensor/internal';
import { assemble } from './assemble.js';
import { kinds, modelKinds } from './kinds.js';
import type { Model } from './model.js';
import { readModelFile } from './model-file.js';
import { modelSettings, resolveSettings } from './resolve-settings.js';

/** The options of {@link load} and {@link loadPipeline}. */
export interface LoadOptions {
  /** What messages call the input, usually its file name. */
  name?: string;
}

/** The model that `save` wrote, or `export` as JSON or CBOR. Nothing in the file is run. */
export async function load(bytes: Uint8Array, { name = 'load', ...rest }: LoadOptions = {}): Promise<Model> {
  requireNoOtherOptions('load', rest);
  const file = readModelFile(bytes, name);
  if (file.kind === 'river-calibration') {
    throw new ThalwegError(
      `${name}: this is the calibration of a river. Use it with thalweg route --calibration, or loadCalibration.`,
    );
  }
  const kind = modelKinds.find((known) => known === file.kind);
  if (!kind) {
    throw new ThalwegError(
      `${name}: the model is of kind ${JSON.stringify(file.kind)}, and this version knows ${modelKinds.join(', ')}. Update Thalweg.`,
    );
  }
  const settings = resolveSettings(name, kinds[kind].schema, file.settings);
  await ensureInit();
  return assemble(kinds[kind].restore(file, settings), {
    kind,
    seed: file.seed,
    settings: modelSettings(kinds[kind].schema, settings),
  });
}
