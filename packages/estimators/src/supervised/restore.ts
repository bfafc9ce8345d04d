import { isRecord } from '@thalweg/core/internal';
import { key } from '@thalweg/tensor';
import type { Estimator } from '../kind.js';
import type { ModelFile } from '../model-file.js';
import { restoreNetwork } from '../network-file.js';
import type { Architecture, Network, SupervisedSettings } from './architecture.js';
import { type Encoding, supervisedEstimator, taskOf } from './estimator.js';
import { totalWidth } from './features.js';
import { createPredictor, type Shape } from './predictor.js';

type Fields = Record<string, unknown>;

const isTexts = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 0 && value.every((text) => typeof text === 'string');

const isScaled = ({ type, centre, scale }: Fields): boolean =>
  (type === 'number' || type === 'date') && [centre, scale].every(Number.isFinite) && (scale as number) > 0;

function isFeature(value: unknown, name: string): boolean {
  if (!isRecord(value) || value.name !== name || typeof value.hasGaps !== 'boolean') return false;
  if (value.type === 'category') return isTexts(value.labels);
  const { low, high, periods } = value;
  return isScaled(value) && Array.isArray(periods) && [low, high, ...periods].every(Number.isFinite);
}

export function isTarget(value: unknown): boolean {
  if (!isRecord(value) || typeof value.name !== 'string') return false;
  if (value.task === 'regression') return isScaled(value);
  const isTyped = value.type === 'number' || value.type === 'category';
  return value.task === 'classification' && isTyped && isTexts(value.classes);
}

export function readEncoding({ preprocessing, columns, damaged }: ModelFile): Encoding {
  const { features, target } = preprocessing as Fields;
  const isListed = Array.isArray(features) && features.length === columns.length;
  if (!isListed || !columns.every((name, j) => isFeature(features[j], name)))
    throw damaged('its inputs are not valid');
  if (!isTarget(target)) throw damaged('its target is not valid');
  return { features, target } as Encoding;
}

/** Gives the network the weights that a model file holds, or disposes it. */
export function readWeights<N extends Network>(file: ModelFile, network: N): N {
  try {
    restoreNetwork(network, file);
    return network;
  } catch (error) {
    network.dispose();
    throw error;
  }
}

/** The network that a model file holds. */
export function readNetwork<S extends SupervisedSettings>(
  architecture: Architecture<S>,
  file: ModelFile,
  shape: Shape,
  settings: S,
): Network {
  return readWeights(file, architecture.network(key(0), shape, settings));
}

export function restoreSupervised<S extends SupervisedSettings>(
  architecture: Architecture<S>,
  file: ModelFile,
  settings: S,
): Estimator {
  const encoding = readEncoding(file);
  const shape = { inputs: totalWidth(encoding.features), outputs: taskOf(encoding.target).outputs };
  const predictor = createPredictor(readNetwork(architecture, file, shape, settings), shape);
  return supervisedEstimator({ ...encoding, predictor, summary: file.summary });
}
