import { owner, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { key } from '@thalweg/tensor';
import { exportImagePredictor } from '../export/images.js';
import { type ImageLayout, pixelsOf, restoreImageLayout } from '../images/index.js';
import type { Estimator } from '../kind.js';
import type { Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import type { Encoder } from '../supervised/encode.js';
import { predictingCalls, taskOf } from '../supervised/estimator.js';
import { createPredictor, type Predictor } from '../supervised/predictor.js';
import { isTarget, readWeights } from '../supervised/restore.js';
import type { Target } from '../supervised/target.js';
import type { Task } from '../supervised/task.js';
import { createNetwork, type Design, type ImageNetwork } from './network.js';
import { rankingMetrics } from './ranking.js';

/** All that a model is, but for its summary. */
export interface Parts {
  readonly images: ImageLayout;
  readonly target: Target;
  readonly network: ImageNetwork;
}

/** The pixels of one call of the network. Its expanded channels then stay within some tens of megabytes. */
const CHUNK_PIXELS = 2 ** 14;

export function imageTask(target: Target): Task {
  const task = taskOf(target);
  if (target.task === 'regression') return task;
  return {
    ...task,
    metrics: (outputs, answers) => ({
      ...task.metrics(outputs, answers),
      ...rankingMetrics(outputs, answers),
    }),
  };
}

export function pixelEncoder(caller: string, images: ImageLayout, table: Table): Encoder {
  const pixels = pixelsOf(caller, images, table);
  const width = images.columns.length;
  return (rows) => {
    const inputs = new Float32Array(rows.length * width);
    for (let i = 0; i < rows.length; i++)
      inputs.set(pixels.subarray(rows[i] * width, (rows[i] + 1) * width), i * width);
    return inputs;
  };
}

export function predictorOf({ images: { shape, columns }, network }: Parts): Predictor {
  const rows = Math.ceil(CHUNK_PIXELS / Math.max(shape[0] * shape[1], 64));
  return createPredictor(network, { inputs: columns.length, outputs: network.design.network.outputs }, rows);
}

/** It takes over the predictor, and disposes it. */
export function convKanEstimator(
  { images, target, network }: Parts,
  predictor: Predictor,
  summary: Summary,
): Estimator {
  const { columns, ...layout } = images;
  const estimator: Omit<Estimator, keyof Disposable | 'dispose'> = {
    columns,
    images,
    summary,
    preprocessing: { images: layout, target, ...network.design },
    isNarrowable: true,
    program: (format) => exportImagePredictor(format, network, images, target),
    ...predictingCalls({
      task: imageTask(target),
      target: target.name,
      predictor,
      encoderOf: (caller, table) => pixelEncoder(caller, images, table),
    }),
  };
  return owner(estimator, () => predictor.dispose());
}

/** Any fault in the description is the file's, since a fit has checked it. */
function readDesign(file: ModelFile, target: Target, dropout?: number): Omit<Parts, 'target'> {
  const {
    images: layout,
    shrink,
    network: description,
  } = file.preprocessing as Design & Pick<Parts, 'images'>;
  try {
    const images = restoreImageLayout({ ...layout, columns: file.columns });
    const ends = { inputs: images.shape[2], outputs: taskOf(target).outputs };
    const choice = { ...description, ...ends, dropout: dropout ?? description?.dropout };
    requirePositiveCount('load', { shrink });
    return { images, network: createNetwork(key(0), images.shape, shrink, choice) };
  } catch (error) {
    throw error instanceof ThalwegError ? file.damaged('its images or its network are not valid') : error;
  }
}

/** `dropout` takes the place of the file's, for more training. */
export function readParts(file: ModelFile, dropout?: number): Parts {
  const { target } = file.preprocessing as Pick<Parts, 'target'>;
  if (!isTarget(target)) throw file.damaged('its target is not valid');
  const { images, network } = readDesign(file, target, dropout);
  return { images, target, network: readWeights(file, network) };
}

export function restoreConvKan(file: ModelFile): Estimator {
  const parts = readParts(file);
  return convKanEstimator(parts, predictorOf(parts), file.summary);
}
