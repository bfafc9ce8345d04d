// Training by minibatches, with a pull towards plain curves that is as strong as the data is noisy.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Kan } from '@thalweg/kan';
import { normal, scoped, split } from '@thalweg/tensor';
import type { Callback } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { type Lesson, trainingTensors, withoutValidation } from '../supervised/lesson.js';
import { createPredictor } from '../supervised/predictor.js';
import { type Method, teach } from '../supervised/teach.js';
import type { Trained, Validation } from '../training/train-model.js';
import type { Family } from './family.js';
import { hasAutoLength, type KanSettings } from './settings.js';

const AUTO_LENGTH = { epochs: 40, least: 1000, most: 30_000 };
const MOST_REFIT_STEPS = 1000;

/** How many rows place the knots. */
export const GRID_ROWS = 5000;

/** σ² before the first validation, and throughout if there is none. */
const FIRST_VARIANCE = 0.1;

/** The noise on each hidden node, in units of σ. */
const NODE_NOISE = 0.4;

/**
 * With σ² for the variance of the noise and n rows, the posterior's mode minimises loss + σ² prior / n. The least
 * validation loss stands in for σ², so the prior all but vanishes on data that can be fitted exactly.
 */
function lossOf(
  family: Family,
  network: Kan,
  lesson: Lesson,
  weight: number,
  variance: tf.Tensor,
): Method['loss'] {
  return (key, { inputs, answers }) => {
    if (weight === 0) return lesson.task.loss(network.forward(inputs), answers);
    const [first, ...later] = network.stages;
    const keys = split(key, network.stages.length);
    const deviation = tf.mul(NODE_NOISE, tf.sqrt(tf.mul(weight, variance)));
    const read =
      network.columns.length < network.inputs ? tf.gather(inputs, [...network.columns], 1) : inputs;
    const outputs = later.reduce(
      (h, stage, l) => stage.forward(tf.add(h, tf.mul(deviation, normal(keys[l], h.shape)))),
      first.forward(read),
    );
    const prior = network.layers.map((layer, l) =>
      tf.add(family.roughness(layer, l === 0), tf.sum(tf.square(layer.parameters.baseWeight))),
    );
    const pull = tf.mul(tf.mul(variance, weight / lesson.train.answers.length), tf.addN(prior));
    return tf.add(lesson.task.loss(outputs, answers), pull);
  };
}

function followLeastLoss(variance: tf.Variable): Callback<number> {
  let least = Number.POSITIVE_INFINITY;
  const restore = (loss: number): void => {
    least = loss;
    if (Number.isFinite(least)) scoped(() => variance.assign(tf.scalar(least)));
  };
  return {
    name: 'noiseVariance',
    onStep({ measures }) {
      if (measures && measures.validationLoss < least) restore(measures.validationLoss);
    },
    snapshot: () => least,
    restore,
  };
}

function gridUpdates(network: Kan, lesson: Lesson, { training }: KanSettings): Callback[] {
  const every = 'gridUpdateFrequency' in training ? training.gridUpdateFrequency : null;
  if (every === null) return [];
  const onStep: Callback['onStep'] = ({ step }) => {
    if (step % every === 0) scoped(() => network.updateGrid(trainingTensors(lesson, GRID_ROWS).inputs));
  };
  return [{ name: 'gridUpdate', onStep }];
}

/** The shared `training` settings that these stand for, on so many rows. */
function plainTraining(settings: KanSettings, { train, validation }: Lesson): KanSettings['training'] {
  const { training } = settings;
  const epoch = train.answers.length / training.batchSize;
  const { epochs, least, most } = AUTO_LENGTH;
  // However large the table, every row is seen.
  const autoSteps = Math.ceil(Math.max(least, epoch, Math.min(most, epochs * epoch)));
  const steps = hasAutoLength(settings) ? autoSteps : training.steps;
  if (!training.validateEachEpoch) return { ...training, steps };
  if (training.validationFrequency === null && validation.answers.length > 0)
    return { ...training, steps, validationFrequency: Math.ceil(epoch) };
  throw new ThalwegError(
    'fit: training.validateEachEpoch needs validation rows, and no training.validationFrequency. Leave it out.',
  );
}

async function withVariance<Result>(
  value: number,
  body: (variance: tf.Variable) => Promise<Result>,
): Promise<Result> {
  const variance = tf.tidy(() => tf.variable(tf.scalar(value), false));
  try {
    return await body(variance);
  } finally {
    variance.dispose();
  }
}

/** Leaves the network with the weights that did best on the validation rows. */
export function trainKan(
  family: Family,
  network: Kan,
  lesson: Lesson,
  context: FitContext<KanSettings>,
): Promise<Trained<Validation>> {
  const training = plainTraining(context.settings, lesson);
  const settings = { ...context.settings, training };
  return withVariance(FIRST_VARIANCE, (variance) =>
    teach(
      lesson,
      createPredictor(network, network),
      { ...context, settings },
      {
        loss: lossOf(family, network, lesson, training.regularization, variance),
        callbacks: [followLeastLoss(variance), ...gridUpdates(network, lesson, context.settings)],
      },
    ),
  );
}

/** Goes on from the best weights on all the rows, for half as long again. It keeps no checkpoints: a resumed fit repeats it. */
export async function refitKan(
  family: Family,
  network: Kan,
  lesson: Lesson,
  { settings, key, columns, target, signal, onProgress }: FitContext<KanSettings>,
  { history, best }: Trained<Validation>,
): Promise<number> {
  const steps = Math.min(MOST_REFIT_STEPS, Math.ceil((history.at(-1)?.step ?? 0) / 2));
  const { optimizer, regularization } = settings.training;
  const training: KanSettings['training'] = {
    ...settings.training,
    ...{ validationFrequency: null, earlyStopping: null, reduceOnPlateau: null, bestCheckpoints: 0 },
    ...{ steps, pretrainSteps: 0, accumulationSteps: 1, weightAveraging: null },
    optimizer: { ...optimizer, learningRate: optimizer.learningRate / 2 },
    scheduler: family.schema.sections.shape.training.shape.scheduler.parse({
      schedulerType: 'cosine',
      warmupSteps: 'auto',
    }),
  };
  const context: FitContext<KanSettings> = {
    ...{ key, columns, target, signal },
    settings: { ...settings, training } as KanSettings,
    onProgress: (progress) => onProgress?.({ ...progress, phase: 'refit' }),
  };
  const whole = withoutValidation(lesson);
  await withVariance(best.measures?.validationLoss ?? FIRST_VARIANCE, (variance) =>
    teach(whole, createPredictor(network, network), context, {
      loss: lossOf(family, network, whole, regularization, variance),
    }),
  );
  return steps;
}
