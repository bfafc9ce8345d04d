import { field } from '@thalweg/config';
import { autoencoderPhaseFields } from '../generative/settings.js';
import { kindSchema, networkFields, type SettingsOf } from '../settings.js';

export const schema = kindSchema({
  model: {
    points: field.whole(8, 4096).default(256).describe('How many points of a shape a step of training sees.'),
    latentDim: field.whole(1, 256).default(16).describe("The length of a shape's code."),
    features: field.whole(4, 512).default(64).describe('The width of the transformers.'),
    heads: field.whole(1, 32).default(2),
    blocks: field.whole(1, 16).default(2).describe('Those of the decoder.'),
    encoderBlocks: field.whole(1, 16).default(1),
    inducingPoints: field
      .whole(1, 256)
      .nullable()
      .default(16)
      .describe('Points attend through this many learned ones. With null, each attends to all.'),
    dropoutRate: field.belowOne.default(0),
    hiddenDims: networkFields.hiddenDims
      .default([128, 128, 128])
      .describe('The layers of the flow on the codes.'),
  },
  training: {
    ...autoencoderPhaseFields('half of all'),
    beta: field.nonNegative
      .default(0.002)
      .describe("The weight of the autoencoder's divergence from its prior."),
  },
  defaults: { training: { batchSize: 8, gradientClipNorm: 1, optimizer: { learningRate: 0.003 } } },
});

export type PointCloudSettings = SettingsOf<typeof schema>;
