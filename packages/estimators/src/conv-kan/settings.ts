import { field } from '@thalweg/config';
import { convArchitectureNames, convBasisNames } from '@thalweg/kan/convolution';
import { normNames } from '@thalweg/layers';
import * as z from 'zod';
import { imageFields } from '../images/index.js';
import { auto, autoWhole, kindSchema, type SettingsOf } from '../settings.js';
import { targetFields } from '../supervised/target.js';

/** Null is the default of the basis or the architecture, and they refuse any other value if they lack the setting. */
const optional = <T extends z.ZodType>(schema: T, description: string) =>
  schema.nullable().default(null).describe(description);

const jitter = field.fraction.default(0);

const changes = field.section({
  flip: field.boolean.default(false).describe('Mirrors half of the images, left to right.'),
  crop: field.whole(0).default(0).describe('The most pixels by which an image moves each way.'),
  brightness: jitter,
  contrast: jitter,
  saturation: jitter,
  hue: jitter,
});

export const schema = kindSchema({
  model: {
    ...targetFields,
    architecture: field.choice(convArchitectureNames).default('vgg'),
    channels: auto(
      'a list of 1 to 8 widths from 1 to 512, such as [16, 32]',
      z.array(field.whole(1, 512)).min(1).max(8),
    ).describe('The width of each stage. With auto, larger images get more stages.'),
    blocks: optional(field.whole(1, 16), 'In each stage. Default 2 for vgg and densenet, and else 1.'),
    kernelSize: field.whole(1, 15).default(3),
    groups: field.whole(1, 512).default(1),
    shrink: autoWhole(64).describe(
      'The side of the squares of pixels that are averaged first. With auto, the least that leaves at most 48×48.',
    ),
    basis: field.choice(convBasisNames).default('gram'),
    intervals: optional(field.whole(1, 64), 'The cells of each spline. Default 5.'),
    degree: optional(field.whole(1, 7), 'The degree of each spline. Default 3.'),
    size: optional(field.whole(1, 64), "A polynomial's degree (default 3), or the radial centres (8)."),
    wavelet: optional(field.text, 'The mother wavelet. Default mexicanHat.'),
    norm: field.choice(normNames).default('batch'),
    dropoutRate: field.belowOne.default(0).describe('The share of the last features left out of each step.'),
    experts: optional(field.whole(1, 32), 'Of a mixture. Default 4.'),
    activeExperts: optional(field.whole(1, 32), 'How many experts each image gets. Default 2.'),
  },
  training: {
    steps: autoWhole(10_000_000)
      .nullable()
      .default('auto')
      .describe('The length of the run. With auto, it grows with the count of images.'),
  },
  data: {
    ...imageFields,
    augmentation: field
      .must('true, false, or a mapping such as { flip: true, crop: 2 }', z.union([z.boolean(), changes]))
      .default(false)
      .describe(
        'Random changes to each batch. True flips, crops by an eighth of the side, and varies the colours.',
      ),
    augmentationParams: field.refused('give these as data.augmentation, as in data.augmentation.flip=true'),
  },
  defaults: { training: { batchSize: 32, optimizer: { learningRate: 0.01 } } },
});

/** The shared type of `data.augmentation` knows only of true and false. */
export type Augmentation = boolean | z.output<typeof changes>;

export type ConvKanSettings = SettingsOf<typeof schema>;
