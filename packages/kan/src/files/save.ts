import type * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requireOneOf, ThalwegError } from '@thalweg/core';
import { decodeTensorFile, encodeTensorFile, type TensorFileFormat } from '@thalweg/data';
import { scoped } from '@thalweg/tensor';
import { requireObject } from '../check.js';
import { type Kan, type KanDescription, requireKan } from '../network/network.js';
import { restoreKan } from '../network/restore.js';
import { toTensor } from './stored.js';

const FORMAT = '1';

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
  const tensors = Object.entries(network.parameters).map(([path, variable]) => {
    const values = variable.dataSync<'float32'>();
    if (values.every(Number.isFinite)) return [path, { shape: variable.shape, values }];
    throw new ThalwegError(
      `saveKan: ${path} holds NaN or infinity. Train again with a lower learning rate.`,
      {
        code: 'diverged',
      },
    );
  });
  const metadata = { format: FORMAT, network: JSON.stringify(network.description) };
  return encodeTensorFile({ tensors: Object.fromEntries(tensors), metadata }, format);
}

function readDescription({ format, network }: Readonly<Record<string, string>>): KanDescription {
  if (network === undefined) {
    throw new ThalwegError(
      "loadKan: the file describes no network. For a model that `fit` made, use `load` of @thalweg/estimators. For a peer's weights, use `loadPykan` or `loadEfficientKan`.",
    );
  }
  if (format !== FORMAT) {
    throw new ThalwegError(
      `loadKan: expected format ${FORMAT}, got ${JSON.stringify(format)}. Upgrade Thalweg.`,
    );
  }
  try {
    return JSON.parse(network);
  } catch (cause) {
    throw new ThalwegError('loadKan: the description in the file is not JSON. Copy or save it again.', {
      cause,
    });
  }
}

/** The network that {@link saveKan} wrote, in any of its formats. */
export function loadKan(bytes: Uint8Array): Kan {
  const { tensors, metadata } = decodeTensorFile(bytes, { name: 'loadKan' });
  const description = readDescription(metadata);
  return scoped(() => {
    const named = Object.keys(tensors).map((path): [string, tf.Tensor] => [
      path,
      toTensor('loadKan', tensors, path),
    ]);
    return restoreKan(description, Object.fromEntries(named));
  });
}
