// Training by minibatches, with a pull towards plain curves that is as strong as the data is noisy.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Kan } from '@thalweg/kan';
import { scoped, stopGradient } from '@thalweg/tensor';
import type { Callback } from '@thalweg/train';
import type { Estimator, FitContext } from '../kind.js';
import { type Lesson, trainingTensors, withoutValidation } from '../supervised/lesson.js';
import { createPredictor } from '../supervised/predictor.js';
import { type Method, teach } from '../supervised/teach.js';
import type { Trained, Validation } from '../training/train-model.js';
import type { Family } from './family.js';
import { createPupil, type Pupil } from './pupil.js';
import { hasAutoLength, type KanSettings } from './settings.js';

const AUTO_LENGTH = { epochs: 40, least: 1000, most: 30_000 };
const MOST_REFIT_STEPS = 1000;

/** How many rows place the knots. */
export const GRID_ROWS = 5000;

/** Makes a draft of a copy of the network, which it takes over. */
type DraftOf = (network: Kan, step: number) => Estimator;

interface Noise {
  /** σ² before the first validation, and throughout if there is none. */
  readonly first: number;
  readonly riseSteps: number;
}

/** An untrained network sees only noise, and a prior as strong as that would keep it from finding anything else. */
const FIRST_NOISE: Noise = { first: 0.1, riseSteps: 400 };

/** The noisier a table, the less of its variance is left for the curves, so the tighter their prior. */
const NOISY_GAIN = 4;

/** The noise on each hidden node, in units of σ. */
const NODE_NOISE = 0.4;

/**
 * With σ² for the variance of the noise and n rows, the posterior's mode minimises loss + σ² prior / n. The least
 * validation loss stands in for σ², so the prior all but vanishes on data that can be fitted exactly.
 */
function lossOf(pupil: Pupil, { task, train }: Lesson, weight: number, variance: tf.Tensor): Method['loss'] {
  return (key, batch) => {
    // The loss of a guess grows with the number of classes, and is brought to that of two.
    const noise = tf.div(variance, Math.max(1, Math.log2(task.outputs)));
    const scale = tf.mul(tf.mul(weight, noise), tf.add(1, tf.mul(NOISY_GAIN, noise)));
    const loss = pupil.loss(key, task, batch, tf.mul(NODE_NOISE, tf.sqrt(scale)));
    const pull = tf.mul(tf.div(scale, train.answers.length), pupil.prior());
    // The prior acts through its gradient alone, so the logged loss can be compared with the validation loss.
    return tf.add(loss, tf.sub(pull, stopGradient(pull)));
  };
}

/** Sets `variance` to the least validation loss, or `first` until there is one, times a share that rises to 1. */
function followLeastLoss(
  variance: tf.Variable,
  { first, riseSteps }: Noise,
): Callback<{ least: number; step: number }> {
  let state = { least: Number.POSITIVE_INFINITY, step: 0 };
  const restore = (next: typeof state): void => {
    state = next;
    const share = Math.min(1, (state.step + 1) / riseSteps) ** 2;
    scoped(() => variance.assign(tf.scalar(share * (Number.isFinite(state.least) ? state.least : first))));
  };
  restore(state);
  return {
    name: 'noiseVariance',
    onStep: ({ step, measures }) =>
      restore({ step, least: Math.min(state.least, measures?.validationLoss ?? state.least) }),
    snapshot: () => state,
    restore,
  };
}

function gridUpdates(network: Kan, pupil: Pupil, lesson: Lesson, { training }: KanSettings): Callback[] {
  const every = 'gridUpdateFrequency' in training ? training.gridUpdateFrequency : null;
  if (every === null) return [];
  const onStep: Callback['onStep'] = ({ step }) => {
    if (step % every !== 0) return;
    pupil.settle();
    scoped(() => network.updateGrid(trainingTensors(lesson, GRID_ROWS).inputs));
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

/** One run of training. */
async function run(
  family: Family,
  network: Kan,
  lesson: Lesson,
  context: FitContext<KanSettings>,
  noise: Noise,
  draftOf?: DraftOf,
): Promise<Trained<Validation>> {
  const { regularization, frozenParameters } = context.settings.training;
  using pupil = createPupil(family, network, frozenParameters.length === 0);
  const variance = tf.tidy(() => tf.variable(tf.scalar(0), false));
  const afterStep = draftOf && context.drafts?.({ estimator: (step) => draftOf(pupil.settled(), step) });
  const watched = { ...context, afterStep };
  try {
    const trained = await teach(lesson, createPredictor(pupil, network), watched, {
      loss: lossOf(pupil, lesson, regularization, variance),
      callbacks: [followLeastLoss(variance, noise), ...gridUpdates(network, pupil, lesson, context.settings)],
    });
    pupil.settle();
    return trained;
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
  draftOf: DraftOf,
): Promise<Trained<Validation>> {
  const training = plainTraining(context.settings, lesson);
  const settings = { ...context.settings, training } as KanSettings;
  return run(family, network, lesson, { ...context, settings }, FIRST_NOISE, draftOf);
}

/** Goes on from the best weights on all the rows, for half as long again. It keeps no checkpoints: a resumed fit repeats it. */
export async function refitKan(
  family: Family,
  network: Kan,
  lesson: Lesson,
  { settings, key, columns, target, cluster, signal, onProgress }: FitContext<KanSettings>,
  { history, best }: Trained<Validation>,
): Promise<number> {
  const steps = Math.min(MOST_REFIT_STEPS, Math.ceil((history.at(-1)?.step ?? 0) / 2));
  const { optimizer } = settings.training;
  const training: KanSettings['training'] = {
    ...settings.training,
    ...{ validationFrequency: null, earlyStopping: null, reduceOnPlateau: null, bestCheckpoints: 0 },
    ...{
      steps,
      pretrainSteps: 0,
      accumulationSteps: 1,
      weightAveraging: null,
      ...('gridUpdateFrequency' in settings.training && { gridUpdateFrequency: null }),
    },
    optimizer: { ...optimizer, learningRate: optimizer.learningRate / 2 },
    scheduler: family.schema.sections.shape.training.shape.scheduler.parse({
      schedulerType: 'cosine',
      warmupSteps: 'auto',
    }),
  };
  const context: FitContext<KanSettings> = {
    ...{ key, columns, target, cluster, signal },
    settings: { ...settings, training } as KanSettings,
    onProgress: (progress) => onProgress?.({ ...progress, phase: 'refit' }),
  };
  await run(family, network, withoutValidation(lesson), context, {
    first: best.measures?.validationLoss ?? FIRST_NOISE.first,
    riseSteps: 1,
  });
  return steps;
}
