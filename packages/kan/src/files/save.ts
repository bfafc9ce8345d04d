import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { decodeTensorFile, encodeTensorFile, type TensorFileFormat } from '@thalweg/data';
import { scoped } from '@thalweg/tensor';
import { requireObject } from '../check.js';
import { type Kan, type KanDescription, requireKan } from '../network/network.js';
import { restoreKan } from '../network/restore.js';
import { FORMAT, readDescription, storedParameters, toTensor } from './stored.js';

/** The options of {@link saveKan}. */
export interface SaveKanOptions {
  /** Default `safetensors`. */
  format?: TensorFileFormat;
}

/** The network as a file, with its description in the metadata. The same network gives the same bytes. */
export function saveKan(network: Kan, options: SaveKanOptions = {}): Uint8Array {
  requireKan('saveKan', network);
  requireObject('saveKan', 'options', options);
  const { format = 'safetensors', ...rest } = options;
  requireNoOtherOptions('saveKan', rest);
  requireOneOf(['safetensors', 'json', 'cbor'])('saveKan', { format });
  const metadata = { format: FORMAT, network: JSON.stringify(network.description) };
  return encodeTensorFile({ tensors: storedParameters('saveKan', network), metadata }, format);
}

/** The network that {@link saveKan} wrote, in any of its formats. */
export function loadKan(bytes: Uint8Array): Kan {
  const { tensors, metadata } = decodeTensorFile(bytes, { name: 'loadKan' });
  if (metadata.network === undefined) {
    throw new ThalwegError(
      "loadKan: the file describes no network. For a model that `fit` made, use `load` of @thalweg/estimators. For a peer's weights, use `loadPykan` or `loadEfficientKan`.",
    );
  }
  const description = readDescription<KanDescription>('loadKan', metadata.format, metadata.network);
  return scoped(() => {
    const named = Object.keys(tensors).map((path): [string, tf.Tensor] => [
      path,
      toTensor('loadKan', tensors, path),
    ]);
    return restoreKan(description, Object.fromEntries(named));
  });
}
