import { field } from '@thalweg/config';
import * as z from 'zod';
import { imageFields } from '../images/index.js';
import {
  auto,
  autoWhole,
  kindSchema,
  type PartialSettings,
  type Schema,
  type Settings,
} from '../settings.js';

/** The settings of training whose best values depend on the data. */
export interface Plan {
  readonly steps: number;
  readonly batchSize: number;
  readonly jitter: number;
}

const training = {
  steps: autoWhole(10_000_000)
    .nullable()
    .default('auto')
    .describe('The length of the run. With auto, it follows from the data.'),
  batchSize: autoWhole(8192),
  priorRows: auto('a whole number from 0 to 100000', field.whole(0, 100_000)).describe(
    'For a table: fresh draws of the mixture that join each pass over the rows, so that few rows are not learned by heart.',
  ),
  jitter: auto('a number from 0 to 1', field.fraction).describe(
    'The deviation of the noise on what the network learns from: whitened numbers, or pixels from -1 to 1.',
  ),
};

const components = autoWhole(128).describe('For a table: the size of its mixture, which auto searches for.');

const data = {
  ...imageFields,
  label: field.text
    .nullable()
    .default(null)
    .describe("The column of the images' classes. Default: label, or the only one that fits."),
};

export type GenerativeSettings = Settings & {
  readonly model: { readonly components: number | 'auto' };
  readonly data: { readonly label: string | null };
  readonly training: Readonly<Record<'jitter' | 'priorRows', number | 'auto'>>;
};

/** Fields that several generative kinds have. */
export const sizeFields = {
  hiddenDims: auto(
    'a list of 1 to 8 widths from 1 to 1024, such as [64, 64]',
    z.array(field.whole(1, 1024)).min(1).max(8),
  ).describe('The widths of the hidden layers, or for images their channels.'),
  latentDim: autoWhole(1024).describe('The length of the code that a row is made from.'),
};

/** The lengths of a run that trains an autoencoder, by default for this `share` of its steps, and then a model of its codes. */
export function autoencoderPhaseFields(share: string) {
  return {
    steps: autoWhole(10_000_000)
      .nullable()
      .default('auto')
      .describe('The length of the run, both phases together. With auto, it follows from the data.'),
    pretrainSteps: field
      .whole(1)
      .nullable()
      .default(null)
      .describe(`The first steps, which train the autoencoder. Default: ${share}.`),
  };
}

/** The settings of a generative kind: its own, and those that `Plan` fills in. */
export function generativeSchema<
  Model extends z.ZodRawShape,
  Training extends z.ZodRawShape = Record<never, never>,
>(own: { model: Model; training?: Training; defaults: PartialSettings }) {
  const schema = kindSchema({
    ...own,
    model: { ...own.model, components } as unknown as Model,
    training: { ...own.training, ...training } as unknown as Training,
    data,
  });
  return schema as Schema<z.output<typeof schema.sections> & GenerativeSettings>;
}

export function orAuto<Value>(setting: Value | 'auto', automatic: Value): Value {
  return setting === 'auto' ? automatic : setting;
}

/** The settings, with the plan in place of each `auto`. The shared type of the settings does not know of `auto`. */
export function planned(
  settings: GenerativeSettings,
  plan: Plan,
): Settings & { readonly training: Omit<Plan, 'steps'> } {
  const { steps, batchSize, jitter } = settings.training;
  const chosen = {
    steps: orAuto(steps, plan.steps),
    batchSize: orAuto(batchSize, plan.batchSize),
    jitter: orAuto(jitter, plan.jitter),
  };
  return { ...settings, training: { ...settings.training, ...chosen } };
}

/** Steps that grow with the square root of the rows, from `least` at 250 rows or fewer, up to `most`. */
export function stepsFor(rowCount: number, least: number, most: number): number {
  return Math.min(most, 100 * Math.round((least / 100) * Math.sqrt(Math.max(1, rowCount / 250))));
}
