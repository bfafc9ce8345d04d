import * as tf from '@tensorflow/tfjs-core';
import { field } from '@thalweg/config';
import type { Key, Module } from '@thalweg/core';
import { gan as createGan, patchDiscriminator } from '@thalweg/generative';
import { defineModule, mlp, sequential } from '@thalweg/layers';
import { split } from '@thalweg/tensor';
import * as z from 'zod';
import { auto, type SettingsOf } from '../settings.js';
import { conditionWidth, type Learner, type Space } from './family.js';
import { defaultChannels, imageDecoder } from './image-networks.js';
import { generativeKind } from './kind.js';
import { generativeSchema, orAuto, sizeFields, stepsFor } from './settings.js';

const schema = generativeSchema({
  model: {
    ...sizeFields,
    spectralNorm: auto('true or false', z.boolean()).describe(
      "Whether each of the discriminator's weights is divided by its largest singular value.",
    ),
  },
  training: {
    game: field.choice(['nonSaturating', 'hinge', 'leastSquares']).default('nonSaturating'),
    gradientPenalty: auto('a number that is 0 or more', field.nonNegative).describe(
      "The weight of the penalty on the discriminator's slope at real rows.",
    ),
    instanceNoise: field.fraction
      .default(0)
      .describe('The deviation of the noise on all that the discriminator sees.'),
  },
  defaults: {
    training: {
      optimizer: { learningRate: 0.002, beta1: 0.5, beta2: 0.99 },
      weightAveraging: { decay: 0.99 },
    },
  },
});

/** Under spectral norm no layer stretches, so without a gain the discriminator could barely tell images apart. */
const IMAGE_GAIN = 4;

/** Adds the first `width` inputs to the network's outputs, so that it starts near the Gaussian that whitening leaves. */
function aboutNoise(network: Module, width: number): Module {
  return defineModule({ network }, (z) => tf.add(tf.slice(z, [0, 0], [-1, width]), network.forward(z)));
}

function build(key: Key, space: Space, { model: sizes, training }: SettingsOf<typeof schema>): Learner {
  const { shape, isImage, condition } = space;
  const [generatorKey, discriminatorKey] = split(key);
  const [width, extra] = [shape[shape.length - 1], conditionWidth(space)];
  const hidden = orAuto(sizes.hiddenDims, isImage ? defaultChannels(shape) : [64, 64, 64]);
  const latent = orAuto(sizes.latentDim, isImage ? 32 : width + 4);
  const outward = { key: generatorKey, inputs: latent + extra, outputs: width };
  const inward = {
    key: discriminatorKey,
    inputs: width + extra,
    spectralNorm: orAuto(sizes.spectralNorm, isImage),
  };
  const activation = (x: tf.Tensor): tf.Tensor => tf.leakyRelu(x, 0.2);
  const model = createGan({
    ...condition,
    generator: isImage
      ? sequential([imageDecoder(shape, hidden, outward), (x) => tf.tanh(x)])
      : aboutNoise(mlp({ ...outward, hidden, activation }), width),
    discriminator: isImage
      ? sequential([
          (x) => tf.mul(x, IMAGE_GAIN),
          patchDiscriminator({ ...inward, channels: [...hidden, ...hidden.slice(-1)] }),
        ])
      : mlp({ ...inward, hidden, outputs: 1, activation }),
    latent,
    game: training.game,
    gradientPenalty: orAuto(training.gradientPenalty, isImage ? 0 : 0.05),
    instanceNoise: training.instanceNoise,
  });
  return { model, terms: (own, x, known) => ({ ...model.terms(own, x, known) }), validation: 'distance' };
}

export const gan = generativeKind({
  title: 'A generative adversarial network',
  schema,
  plan: ({ isImage }, rows) =>
    isImage
      ? { steps: stepsFor(rows, 600, 4000), batchSize: 32, jitter: 0 }
      : { steps: stepsFor(rows, 1500, 8000), batchSize: 256, jitter: 0 },
  build,
});
