import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { type Kan, type KanDescription, restoreKan } from '@thalweg/kan';
import { scoped } from '@thalweg/tensor';
import type { ModelFile } from '../model-file.js';
import { taskOf } from '../supervised/estimator.js';
import { totalWidth } from '../supervised/features.js';
import { readEncoding } from '../supervised/restore.js';

const PREFIX = 'network.';

/** The network of a model. Its shape is in the file's own description, since a fit may choose it. */
export function readKan(file: ModelFile): Kan {
  const { features, target } = readEncoding(file);
  const { network: description } = file.preprocessing as { network: KanDescription };
  const stored = Object.entries(file.shapes)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, shape]) => ({ name, shape, values: Float32Array.from(file.tensor(name, shape)) }));
  let network: Kan;
  try {
    network = scoped(() => {
      const named = stored.map(({ name, shape, values }) => [
        name.slice(PREFIX.length),
        tf.tensor(values, [...shape]),
      ]);
      return restoreKan(description, Object.fromEntries(named));
    });
  } catch (error) {
    throw error instanceof ThalwegError ? file.damaged(`its network is not valid (${error.message})`) : error;
  }
  if (network.inputs === totalWidth(features) && network.outputs === taskOf(target).outputs) return network;
  network.dispose();
  throw file.damaged('its network does not fit its columns');
}
