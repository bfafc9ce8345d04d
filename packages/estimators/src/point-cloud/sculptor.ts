// All that the kind learns: an autoencoder of shapes, and a flow that draws a code with its placement.
import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type Key, type Module, ThalwegError } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';
import { type FlowModel, flowMatching, timeMlp } from '@thalweg/generative';
import { type PointAutoencoder, pointAutoencoder } from '@thalweg/geometry/point-clouds';
import { defineModule } from '@thalweg/layers';
import { key as keyOf, split } from '@thalweg/tensor';
import type { ModelFile } from '../model-file.js';
import { networkTensors, restoreNetwork } from '../network-file.js';
import { PLACEMENT_WIDTH, QUANTILES } from './placement.js';
import type { PointCloudSettings } from './settings.js';

/** What is kept of the data. */
export interface Collection {
  /** Of its largest cloud. */
  readonly points: number;
  /** The label of each class. Shapes with none are a class too. */
  readonly classes: readonly (string | null)[];
  /** The shapes of each class. */
  readonly counts: Float64Array;
  readonly quantiles: Float64Array;
}

export interface Sculptor extends Collection {
  readonly settings: PointCloudSettings;
  readonly autoencoder: PointAutoencoder;
  readonly flow: FlowModel;
  /** It owns the two. */
  readonly networks: Pick<Module, 'parameters' | 'dispose'>;
}

export function createSculptor(key: Key, collection: Collection, settings: PointCloudSettings): Sculptor {
  const { points, latentDim, features, heads, blocks, encoderBlocks, inducingPoints } = settings.model;
  if (features % heads !== 0)
    throw new ThalwegError(`fit: model.heads must divide model.features, got ${heads} and ${features}.`);
  const [autoencoderKey, flowKey] = split(key);
  const autoencoder = pointAutoencoder({
    ...{ key: autoencoderKey, points, features, heads, blocks, encoderBlocks, inducingPoints },
    latent: latentDim,
    dropout: settings.model.dropoutRate,
    beta: settings.training.beta,
  });
  const width = latentDim + PLACEMENT_WIDTH;
  const classes = collection.classes.length;
  const flow = flowMatching({
    network: timeMlp({ key: flowKey, features: width, hidden: settings.model.hiddenDims, classes }),
    shape: [width],
    dataDeviation: 1,
    classes,
  });
  return {
    ...collection,
    settings,
    autoencoder,
    flow,
    networks: defineModule({ autoencoder, flow }, (x) => x),
  };
}

export function givenClasses(classes: readonly number[]): Conditioning {
  return { condition: tf.tensor1d([...classes], 'int32') };
}

export function tensorsOf({ networks, counts, quantiles }: Sculptor): Safetensors['tensors'] {
  return {
    ...networkTensors(networks),
    counts: { shape: [counts.length], values: counts },
    quantiles: { shape: [PLACEMENT_WIDTH, QUANTILES], values: quantiles },
  };
}

export function readSculptor(file: ModelFile, settings: PointCloudSettings): Sculptor {
  const { classes } = file.preprocessing as Partial<Collection>;
  const isClass = (label: unknown): boolean => label === null || typeof label === 'string';
  const points = Math.floor(file.columns.length / 3);
  if (!Array.isArray(classes) || classes.length === 0 || !classes.every(isClass) || points === 0)
    throw file.damaged('its "preprocessing" is not valid');
  const counts = Float64Array.from(file.tensor('counts', [classes.length]));
  const quantiles = Float64Array.from(file.tensor('quantiles', [PLACEMENT_WIDTH, QUANTILES]));
  const sculptor = createSculptor(keyOf(0), { points, classes, counts, quantiles }, settings);
  try {
    restoreNetwork(sculptor.networks, file);
    return sculptor;
  } catch (error) {
    sculptor.networks.dispose();
    throw error;
  }
}
