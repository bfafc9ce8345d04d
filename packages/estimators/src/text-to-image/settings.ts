import { field } from '@thalweg/config';
import { activationNames } from '@thalweg/layers';
import * as z from 'zod';
import { autoencoderPhaseFields } from '../generative/settings.js';
import { imageFields } from '../images/index.js';
import { auto, kindSchema, type SettingsOf } from '../settings.js';

export const schema = kindSchema({
  model: {
    captionColumn: field.text
      .nullable()
      .default(null)
      .describe('Default: caption, text or label, or else the only column besides the pixels.'),
    classNames: field.names
      .nullable()
      .default(null)
      .describe('The captions of the labels 0, 1, 2 and so on.'),
    textEncoder: field
      .choice(['words', 'distilbert'])
      .default('words')
      .describe('With words it is learned from the captions. DistilBERT is pretrained, and stays frozen.'),
    pretrainedDir: field.run(
      field.text.nullable().default(null).describe('The folder of DistilBERT. Default: it is downloaded.'),
    ),
    maxTokens: field.whole(3, 512).default(64).describe('A longer caption loses its end.'),
    activation: field.choice(['bezier', ...activationNames], { swish: 'silu' }).default('bezier'),
    hiddenDims: auto(
      'a list of 1 to 6 widths from 1 to 512, such as [16, 32]',
      z.array(field.whole(1, 512)).min(1).max(6),
    ).describe("The autoencoder's channels after each halving of the image."),
    latentChannels: field.whole(1, 64).default(4),
    features: field.whole(8, 1024).default(64).describe('The width of the transformer and of encoded text.'),
    heads: field.whole(1, 64).default(4),
    blocks: field.whole(1, 32).default(3),
    patchSize: field.whole(1, 8).default(2).describe('The side of the square of latents that makes a token.'),
  },
  training: {
    ...autoencoderPhaseFields('a quarter of all'),
    beta: field.nonNegative
      .default(0.1)
      .describe("The weight of the autoencoder's divergence from its prior."),
    conditionDropout: field.belowOne
      .default(0.1)
      .describe('The share of captions that training blanks, which guidance needs.'),
  },
  data: imageFields,
  defaults: { training: { gradientClipNorm: 1, optimizer: { learningRate: 0.003 } } },
});

export type TextToImageSettings = SettingsOf<typeof schema>;
