import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { type AugmentOptions, augment } from '@thalweg/kan/convolution';
import { split } from '@thalweg/tensor';
import { type ImageLayout, requireImages } from '../images/index.js';
import type { FitContext, Kind } from '../kind.js';
import { findTarget, type Material, prepareMaterial } from '../supervised/lesson.js';
import { type Method, summarize, teach } from '../supervised/teach.js';
import {
  convKanEstimator,
  imageTask,
  type Parts,
  pixelEncoder,
  predictorOf,
  readParts,
} from './estimator.js';
import { freshNetwork } from './network.js';
import type { Augmentation, ConvKanSettings } from './settings.js';

const AUTO_LENGTH = { epochs: 15, least: 500, most: 3000 };

/** An image costs a third as much to judge as to learn from, so a fit judges few, and seldom. */
const VALIDATIONS = 10;
const MOST_VALIDATION_ROWS = 2000;

/** The weight of a mixture's imbalance in the loss, as in the Switch Transformer. */
const BALANCING = 0.01;

function augmentationOf({ data }: ConvKanSettings, { shape }: ImageLayout): AugmentOptions | undefined {
  const augmentation = data.augmentation as Augmentation;
  const [side, isColour] = [Math.min(shape[0], shape[1]), shape[2] === 3];
  if (typeof augmentation === 'boolean') {
    const usual = {
      flip: true,
      crop: Math.floor(side / 8),
      brightness: 0.2,
      contrast: 0.2,
      saturation: isColour ? 0.2 : 0,
    };
    return augmentation ? usual : undefined;
  }
  const { crop, saturation, hue } = augmentation;
  const refusal =
    (crop >= side && `crop must be below the shorter side, got ${crop}`) ||
    (!isColour && saturation + hue > 0 && 'saturation and hue need 3 channels');
  if (refusal)
    throw new ThalwegError(
      `fit: data.augmentation.${refusal}, and the images are ${shape.join('×')}. Leave it out.`,
    );
  return augmentation;
}

function lossOf(
  { images, network }: Parts,
  { task }: Material,
  changes: AugmentOptions | undefined,
): Method['loss'] {
  return (key, { inputs, answers }) => {
    const [changeKey, passKey] = split(key);
    const batch = tf.reshape(inputs, [inputs.shape[0], ...images.shape]);
    const seen = changes ? augment(changeKey, batch, { ...changes, range: [-1, 1] }) : batch;
    const { output, sideOutputs, imbalance } = network.run(seen, { training: true, key: passKey });
    const losses = [output, ...sideOutputs].map((outputs) => task.loss(outputs, answers));
    return tf.add(tf.mean(tf.stack(losses)), tf.mul(BALANCING, imbalance));
  };
}

/** The settings, with a number in place of `steps: auto`. It is never less than one pass over the images. */
function withLength(settings: ConvKanSettings, { train }: Material): ConvKanSettings {
  const { training } = settings;
  if ((training.steps as unknown) !== 'auto') return settings;
  const { epochs, least, most } = AUTO_LENGTH;
  const epoch = train.answers.length / training.batchSize;
  const steps = Math.ceil(Math.max(least, epoch, Math.min(most, epochs * epoch)));
  return { ...settings, training: { ...training, steps } };
}

/** Trains a network to predict the target, and keeps the weights that did best on the validation images. */
export async function fitConvKan(
  table: Table,
  context: FitContext<ConvKanSettings>,
): ReturnType<Kind['fit']> {
  const { settings, from, onNotice } = context;
  const saved = from && readParts(from, settings.model.dropoutRate);
  let network = saved?.network;
  try {
    const images = saved?.images ?? requireImages('conv-kan', table, context);
    const changes = augmentationOf(settings, images);
    const found = findTarget(table, context, saved?.target);
    const material = prepareMaterial(
      {
        ...found,
        task: imageTask(found.target),
        inputs: images.columns.length,
        encode: pixelEncoder('fit', images, table),
        mostValidationRows: MOST_VALIDATION_ROWS,
      },
      context,
    );
    network ??= freshNetwork(material.keys.network, images.shape, material.shape.outputs, settings);
    const { shrink } = network.design;
    if (shrink > 1 && settings.model.shrink === 'auto')
      onNotice?.(
        `The network reads the mean of each ${shrink}×${shrink} pixels. For all of them, set model.shrink=1.`,
      );

    const parts = { images, target: found.target, network };
    const predictor = predictorOf(parts);
    const { history, best } = await teach(
      material,
      predictor,
      { ...context, settings: withLength(settings, material) },
      { loss: lossOf(parts, material, changes), validations: VALIDATIONS },
    );
    return { estimator: convKanEstimator(parts, predictor, summarize(material, network, best)), history };
  } catch (error) {
    network?.dispose();
    throw error;
  }
}
