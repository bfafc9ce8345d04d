// The kinds `flow` and `diffusion`, which differ in their path, their prediction and their sampler.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { type FlowNetwork, flowMatching, timeMlp } from '@thalweg/generative';
import { rk4 } from '@thalweg/integrators';
import { unet } from '@thalweg/layers/convolution';
import { key, scoped } from '@thalweg/tensor';
import type { Family, Learner, Space } from './family.js';
import {
  type FlowSettings,
  flowSchema,
  INTERPOLANTS,
  MOST_STEPS,
  objection,
  PAIRINGS,
  SAMPLERS,
} from './flow-settings.js';
import { generativeKind } from './kind.js';
import { orAuto, stepsFor } from './settings.js';

/** Past this many values in a row, the divergence is estimated from probes. */
const MOST_EXACT = 64;
/** Of images, whose pixels run from −1 to 1. A table's numbers are whitened. */
const PIXEL_DEVIATION = 0.7;

/** The more numbers a row has, the less fine detail its rows can show. */
function octavesFor(numbers: number): number {
  if (numbers <= 3) return 3;
  return numbers <= 16 ? 2 : 0;
}

/** The U-Net's levels, by the images' shorter side. Small images can afford a wide first level. */
function channelsFor(side: number): number[] {
  if (side >= 20) return [16, 32, 64];
  return side >= 8 ? [32, 64] : [32];
}

/** It gives 0 at first, so the model starts as normal data. */
function networkOf(
  source: Key,
  space: Space,
  { hiddenDims, octaves }: FlowSettings['model'],
  hasBlank: boolean,
): FlowNetwork {
  const { shape, isImage, condition } = space;
  const [height, width, inputs] = shape;
  const hidden = orAuto(hiddenDims, isImage ? channelsFor(Math.min(height, width)) : [128, 128, 128]);
  if (isImage && 2 ** (hidden.length - 1) > Math.min(height, width)) {
    throw new ThalwegError(
      `fit: model.hiddenDims has ${hidden.length} levels, each of which halves the grid, and the images are only ${height}×${width}. Give fewer.`,
    );
  }
  const classes = condition.classes && condition.classes + Number(hasBlank);
  const network = isImage
    ? unet({ key: source, inputs, channels: hidden, time: true, classes })
    : timeMlp({
        key: source,
        features: shape[0],
        hidden,
        octaves: orAuto(octaves, octavesFor(shape[0])),
        conditions: condition.conditions,
      });
  const last = isImage ? 'output' : `body.layers.${hidden.length}`;
  for (const name of ['weight', 'bias']) {
    const variable = network.parameters[`${last}.${name}`];
    scoped(() => variable.assign(tf.zerosLike(variable)));
  }
  return network;
}

/**
 * A score's steps are fixed, so that it does not depend on the other rows. They shrink towards the data, where the
 * field is sharp: equal steps overrate an image by hundreds of nats.
 */
const spacing = (share: tf.Tensor): tf.Tensor => tf.sub(1, tf.pow(tf.sub(1, share), 3));

/** How many probes the divergence is estimated from, if it is not exact. */
function probesFor({ shape, isImage }: Space): number | undefined {
  if (tf.util.sizeFromShape([...shape]) <= MOST_EXACT) return undefined;
  return isImage ? 1 : 16;
}

function build(source: Key, space: Space, settings: FlowSettings): Learner {
  const refusal = objection(space, settings);
  if (refusal) throw new ThalwegError(`fit: ${refusal}`);
  const {
    shape,
    isImage,
    condition: { classes },
  } = space;
  const conditionDropout = orAuto(settings.training.conditionDropout, classes ? 0.1 : 0);
  const model = flowMatching({
    network: networkOf(source, space, settings.model, conditionDropout > 0),
    shape,
    interpolant: INTERPOLANTS[settings.model.interpolant](),
    prediction: settings.model.prediction,
    dataDeviation: isImage ? PIXEL_DEVIATION : 1,
    times: isImage ? 'uniform' : 'late',
    pairing: PAIRINGS[settings.training.pairing](),
    classes,
    conditionDropout,
  });
  const { make, ...usual } = SAMPLERS[settings.model.sampler];
  const usualSteps = orAuto(settings.model.samplingSteps, usual[isImage ? 'images' : 'table']);
  const probes = probesFor(space);
  const solving = { solver: rk4, steps: isImage ? 16 : 24, spacing, ...(probes && { probes, key: key(0) }) };
  return {
    model,
    draw(own, count, known, { steps = usualSteps, guidance = 1 }) {
      if (steps > MOST_STEPS)
        throw new ThalwegError(`sample: steps can be at most ${MOST_STEPS}, got ${steps}.`);
      if (guidance !== 1 && conditionDropout === 0) {
        throw new ThalwegError(
          classes
            ? 'sample: guidance needs a model that was trained with condition dropout. Fit it with training.conditionDropout=0.1, or leave guidance out.'
            : 'sample: guidance needs a model of labelled images, and this one has no label to follow. Leave it out.',
        );
      }
      return model.generate(own, count, known, { sampler: make(steps, isImage ? 1 : undefined), guidance });
    },
    logDensity: (x, known) => model.logProb(x, known, solving),
  };
}

const family: Omit<Family<FlowSettings>, 'title' | 'schema'> = {
  plan: ({ isImage }, rows) =>
    isImage
      ? { steps: stepsFor(rows, 600, 3000), batchSize: 32, jitter: 0 }
      : { steps: stepsFor(rows, 2000, 12_000), batchSize: 256, jitter: 0 },
  build,
  score: (space) =>
    probesFor(space)
      ? "an unbiased estimate of the log density of the model's ODE, by Hutchinson's method"
      : "the log density of the model's ODE, with the exact divergence",
  takes: ['steps', 'guidance'],
};

export const flow = generativeKind({
  ...family,
  title: 'A flow-matching model',
  schema: flowSchema({ interpolant: 'linear', prediction: 'velocity', sampler: 'ode' }),
});

export const diffusion = generativeKind({
  ...family,
  title: 'A diffusion model',
  schema: flowSchema({ interpolant: 'variancePreserving', prediction: 'v', sampler: 'dpmSolver' }),
});
