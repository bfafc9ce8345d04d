import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { decodeSafetensors, encodeSafetensors } from '@thalweg/data';
import { scoped } from '@thalweg/tensor';
import { type Kan, type KanDescription, requireKan } from '../network/network.js';
import { restoreKan } from '../network/restore.js';
import { toTensor } from './stored.js';

const FORMAT = '1';

/** The network as a safetensors file, with its description in the metadata. The same network gives the same bytes. */
export function saveKan(network: Kan): Uint8Array {
  requireKan('saveKan', network);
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
  return encodeSafetensors({ tensors: Object.fromEntries(tensors), metadata });
}

function readDescription({ format, network }: Readonly<Record<string, string>>): KanDescription {
  if (network === undefined) {
    throw new ThalwegError(
      "loadKan: the file describes no network. For a peer's weights, use `loadPykan` or `loadEfficientKan`.",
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

/** The network that {@link saveKan} wrote. */
export function loadKan(bytes: Uint8Array): Kan {
  const { tensors, metadata } = decodeSafetensors(bytes, { name: 'loadKan' });
  const description = readDescription(metadata);
  return scoped(() => {
    const named = Object.keys(tensors).map((path): [string, tf.Tensor] => [
      path,
      toTensor('loadKan', tensors, path),
    ]);
    return restoreKan(description, Object.fromEntries(named));
  });
}
