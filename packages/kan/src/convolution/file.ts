import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import {
  decodeTensorFile,
  encodeTensorFile,
  narrowTensors,
  type Precision,
  precisions,
  widenTensors,
} from '@thalweg/data';
import { key } from '@thalweg/tensor';
import { build } from '../build.js';
import { requireObject } from '../check.js';
import { FORMAT, readDescription, storedParameters, toTensor } from '../files/stored.js';
import type { ConvKanDescription } from './zoo/description.js';
import { type ConvKan, createConvKan } from './zoo/network.js';

/** The options of {@link saveConvKan}. */
export interface SaveConvKanOptions {
  /** Of the weights in the file. They are float32 again once loaded. Default `float32`. */
  precision?: Precision;
}

/** The network as a safetensors file, with its description in the metadata. */
export function saveConvKan(network: ConvKan, options: SaveConvKanOptions = {}): Uint8Array {
  if (network?.description?.architecture === undefined)
    throw new ThalwegError('saveConvKan: expected a network that convKan or loadConvKan made.');
  requireObject('saveConvKan', 'options', options);
  const { precision = 'float32', ...rest } = options;
  requireNoOtherOptions('saveConvKan', rest);
  requireOneOf(precisions)('saveConvKan', { precision });
  const tensors = narrowTensors(storedParameters('saveConvKan', network), precision);
  const metadata = { format: FORMAT, convKan: JSON.stringify(network.description) };
  return encodeTensorFile({ tensors, metadata }, 'safetensors');
}

/** The network that {@link saveConvKan} wrote, at any precision. */
export function loadConvKan(bytes: Uint8Array): ConvKan {
  const name = 'loadConvKan';
  const { tensors: stored, metadata } = decodeTensorFile(bytes, { name });
  if (metadata.convKan === undefined) {
    throw new ThalwegError(
      `${name}: the file describes no convolutional KAN. For a model that \`fit\` made, use \`load\` of @thalweg/estimators.`,
    );
  }
  const description = readDescription<ConvKanDescription>(name, metadata.format, metadata.convKan);
  requireObject(name, "the file's description", description);
  const tensors = widenTensors(stored, { name });
  return build((hold) => {
    const network = hold(createConvKan(name, key(0), description));
    for (const [path, variable] of Object.entries(network.parameters))
      variable.assign(toTensor(name, tensors, path, variable.shape));
    return network;
  });
}
