import { field } from '@thalweg/config';
import type { Key } from '@thalweg/core';
import { vae as createVae } from '@thalweg/generative';
import { mlp } from '@thalweg/layers';
import { key, normal, split } from '@thalweg/tensor';
import { auto, type SettingsOf } from '../settings.js';
import { aboutClassMeans } from './class-means.js';
import { conditionWidth, type Learner, type Space } from './family.js';
import { defaultChannels, imageDecoder, imageEncoder } from './image-networks.js';
import { generativeKind } from './kind.js';
import { generativeSchema, orAuto, sizeFields, stepsFor } from './settings.js';

const schema = generativeSchema({
  model: sizeFields,
  training: {
    beta: auto('a number that is 0 or more', field.nonNegative).describe(
      'The weight of the divergence from the prior.',
    ),
    freeBits: field.nonNegative
      .default(0)
      .describe('The nats that each value of the code may carry at no cost.'),
  },
  defaults: { training: { gradientClipNorm: 1, optimizer: { learningRate: 0.004 } } },
});

/** The draws of the code that a bound is made from. */
const drawsFor = ({ isImage }: Space): number => (isImage ? 16 : 64);

function build(source: Key, space: Space, { model: sizes, training }: SettingsOf<typeof schema>): Learner {
  const { shape, isImage, condition } = space;
  const [encoderKey, decoderKey] = split(source);
  const [width, extra] = [shape[shape.length - 1], conditionWidth(space)];
  const hidden = orAuto(sizes.hiddenDims, isImage ? defaultChannels(shape) : [96, 96, 96]);
  const latent = orAuto(sizes.latentDim, isImage ? 16 : width + 2);
  const inward = { key: encoderKey, inputs: width + extra, outputs: 2 * latent };
  const outward = { key: decoderKey, inputs: latent + extra, outputs: width };
  const model = createVae({
    ...condition,
    encoder: isImage ? imageEncoder(shape, hidden, inward) : mlp({ ...inward, hidden, activation: 'relu' }),
    decoder: isImage ? imageDecoder(shape, hidden, outward) : mlp({ ...outward, hidden, activation: 'relu' }),
    latent,

    // Neighbouring pixels repeat each other, so the likelihood of a large image counts its evidence many times.
    beta: orAuto(training.beta, isImage ? Math.max(1, Math.sqrt(shape[0] * shape[1]) / 8) : 1),
    freeBits: training.freeBits,
  });
  return aboutClassMeans(
    {
      model,
      terms: (own, x, known) => ({ ...model.terms(own, x, known) }),
      logDensity: (x, known) => model.lowerBound(key(0), x, drawsFor(space), known),
      // The likelihood's noise belongs in a table's rows, but would only speckle an image.
      draw: (own, count, known) =>
        isImage ? model.decode(normal(own, [count, latent]), known) : model.generate(own, count, known),
    },
    space,
    false,
  );
}

export const vae = generativeKind({
  title: 'A variational autoencoder',
  schema,
  plan: ({ isImage }, rows) =>
    isImage
      ? { steps: stepsFor(rows, 400, 4000), batchSize: 32, jitter: 0 }
      : { steps: stepsFor(rows, 1500, 8000), batchSize: 256, jitter: 0 },
  build,
  score: (space) =>
    `an estimate of a lower bound on the log density, by importance weighting over ${drawsFor(space)} codes`,
});
