import * as tf from '@tensorflow/tfjs-core';
import { field } from '@thalweg/config';
import type { Key } from '@thalweg/core';
import { couplingFlow as createFlow } from '@thalweg/generative';
import { normal } from '@thalweg/tensor';
import * as z from 'zod';
import { auto, autoWhole, type SettingsOf } from '../settings.js';
import { aboutClassMeans } from './class-means.js';
import type { Learner, Space } from './family.js';
import { patchNetwork } from './image-networks.js';
import { generativeKind } from './kind.js';
import { generativeSchema, orAuto, sizeFields, stepsFor } from './settings.js';

const schema = generativeSchema({
  model: {
    hiddenDims: sizeFields.hiddenDims,
    layers: autoWhole(64).describe('Each changes half of the values, given the other half.'),
    bins: auto('0, or a whole number from 2 to 64', z.union([z.literal(0), field.whole(2, 64)])).describe(
      'The pieces of each spline. With 0 the layers are affine.',
    ),
  },
  defaults: { training: { optimizer: { learningRate: 0.003 } } },
});

function build(key: Key, space: Space, { model: sizes }: SettingsOf<typeof schema>): Learner {
  const { shape, isImage, condition } = space;
  const hidden = orAuto(sizes.hiddenDims, isImage ? [48, 48] : [64, 64]);
  const model = createFlow({
    ...condition,
    key,
    shape,
    layers: orAuto(sizes.layers, isImage ? 8 : 4),
    bins: orAuto(sizes.bins, isImage ? 0 : 8),
    ...(isImage ? { network: (own) => patchNetwork(shape, hidden, own) } : { hidden }),
  });
  return aboutClassMeans(
    {
      model,
      terms: (own, x, known) => ({ loss: model.loss(own, x, known) }),
      logDensity: model.logProb,
      draw: (own, count, known, { temperature = 1 }) =>
        model.decode(tf.mul(Math.sqrt(temperature), normal(own, [count, ...shape])), known),
    },
    space,
    true,
  );
}

export const couplingFlow = generativeKind({
  title: 'A normalising flow of coupling layers',
  schema,
  plan: ({ isImage }, rows) =>
    isImage
      ? { steps: stepsFor(rows, 400, 4000), batchSize: 32, jitter: 0.05 }
      : { steps: stepsFor(rows, 600, 5000), batchSize: 256, jitter: 0 },
  build,
  score: () => 'the exact log density',
  takes: ['temperature'],
});
