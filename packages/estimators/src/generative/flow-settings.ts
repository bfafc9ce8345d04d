import { field } from '@thalweg/config';
import {
  cosineInterpolant,
  ddim,
  dpmSolver,
  type FlowSampler,
  linearInterpolant,
  odeSampler,
  optimalTransportPairing,
  quadraticInterpolant,
  sdeSampler,
  sinkhornPairing,
  variancePreservingInterpolant,
} from '@thalweg/generative';
import { midpoint } from '@thalweg/integrators';
import { auto, autoWhole, type SettingsOf } from '../settings.js';
import type { Space } from './family.js';
import { generativeSchema, orAuto, sizeFields } from './settings.js';

export const INTERPOLANTS = {
  linear: linearInterpolant,
  quadratic: quadraticInterpolant,
  cosine: cosineInterpolant,
  variancePreserving: variancePreservingInterpolant,
};

export const PAIRINGS = {
  independent: () => undefined,
  exact: optimalTransportPairing,
  sinkhorn: sinkhornPairing,
};

/** Each sampler, and its default steps on a table and on images. */
export const SAMPLERS = {
  ode: { table: 32, images: 12, make: (steps) => odeSampler({ solver: midpoint, steps }) },
  sde: { table: 250, images: 100, make: (steps) => sdeSampler({ steps }) },
  ddim: { table: 250, images: 50, make: (steps, clip) => ddim({ steps, clip }) },
  ancestral: { table: 500, images: 100, make: (steps, clip) => ddim({ steps, clip, eta: 1 }) },
  dpmSolver: { table: 64, images: 24, make: (steps, clip) => dpmSolver({ steps, clip }) },
} satisfies Record<
  string,
  { table: number; images: number; make(steps: number, clip?: number): FlowSampler }
>;

export const MOST_STEPS = 10_000;

const oneOf = <Name extends string>(table: Record<Name, unknown>) =>
  field.choice(Object.keys(table) as Name[]);

export function flowSchema(own: {
  interpolant: keyof typeof INTERPOLANTS;
  prediction: 'velocity' | 'v';
  sampler: keyof typeof SAMPLERS;
}) {
  return generativeSchema({
    model: {
      hiddenDims: sizeFields.hiddenDims,
      octaves: auto('a whole number from 0 to 8', field.whole(0, 8)).describe(
        "How many sines and cosines of each of a table's numbers the network sees.",
      ),
      interpolant: oneOf(INTERPOLANTS).default(own.interpolant).describe('The path from noise to data.'),
      prediction: field
        .choice(['velocity', 'noise', 'data', 'score', 'v'])
        .default(own.prediction)
        .describe('What the network learns.'),
      sampler: oneOf(SAMPLERS).default(own.sampler).describe('How rows are drawn.'),
      samplingSteps: autoWhole(MOST_STEPS).describe('The steps of the sampler, unless a call gives its own.'),
    },
    training: {
      pairing: oneOf(PAIRINGS).default('independent').describe('Which noise goes with which row of a batch.'),
      conditionDropout: auto('a number from 0 to below 1', field.belowOne).describe(
        'The share of labelled images that are learned without their label, which guidance needs.',
      ),
    },
    defaults: { training: { optimizer: { learningRate: 0.004 } } },
  });
}

export type FlowSettings = SettingsOf<ReturnType<typeof flowSchema>>;

/** Why these settings cannot go together, or with this data. */
export function objection(
  { isImage, condition }: Space,
  { model, training }: FlowSettings,
): string | undefined {
  if (!condition.classes && orAuto(training.conditionDropout, 0) > 0)
    return 'training.conditionDropout applies only to labelled images. Leave it out.';
  if (isImage && model.octaves !== 'auto') return 'model.octaves applies only to tables. Leave it out.';
  if (training.pairing === 'independent') return undefined;
  const paired = `training.pairing ${training.pairing}`;
  if (condition.conditions)
    return `${paired} would bias a table with categories. Leave it out, or leave those columns out.`;
  if (model.prediction !== 'velocity')
    return `${paired} needs model.prediction velocity, got ${model.prediction}.`;
  const isStochastic = model.sampler === 'sde' || model.sampler === 'ancestral';
  return isStochastic
    ? `${paired} gives no score, which the sampler ${model.sampler} needs. Choose ode.`
    : undefined;
}
