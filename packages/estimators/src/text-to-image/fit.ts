import type * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { pacer, sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import {
  type PretrainedDistilBert,
  type Prompts,
  type TextToImage,
  vocabularyFromTexts,
} from '@thalweg/generative/text';
import { countParameters } from '@thalweg/layers';
import { scoped, split } from '@thalweg/tensor';
import { orAuto, stepsFor } from '../generative/settings.js';
import { requireImages } from '../images/index.js';
import type { FitContext, Kind } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import { shuffled } from '../numeric/random.js';
import { spread } from '../numeric/rows.js';
import { indexBatches } from '../rbm/cells.js';
import { sha256 } from '../training/identity.js';
import { objectiveOf, type Phase, trainPhases } from '../training/phases.js';
import { captionNotices } from './captions.js';
import { painterEstimator } from './estimator.js';
import {
  type Examples,
  encodeAll,
  examplesOf,
  type Grids,
  gridsAt,
  groupsOf,
  measurer,
  promptsAt,
} from './examples.js';
import { createPainter, type Language, learnedParameters, patchCount } from './painter.js';
import type { TextToImageSettings } from './settings.js';

type Context = FitContext<TextToImageSettings>;

/** Images in the first phase. In the second, their latents and captions. */
interface Batch {
  readonly x: tf.Tensor;
  readonly prompts?: Prompts;
}

const [LEAST_STEPS, MOST_STEPS] = [3000, 14_000];
const AUTOENCODER_SHARE = 0.25;
/** The latents are standardised on about this many values of images. */
const CALIBRATION_VALUES = 2 ** 19;

/** A resumed run must have the DistilBERT that it began with, which its checkpoints do not hold. */
async function requireSamePretrained(
  { vocabulary, tensors }: PretrainedDistilBert,
  run: NonNullable<Context['run']>,
): Promise<void> {
  let digest = await sha256(vocabulary.join('\n'));
  for (const name of Object.keys(tensors).sort())
    digest = await sha256(digest + (await sha256(tensors[name].values.slice())));
  if ((await run.prepare('pretrained', async () => digest)) === digest) return;
  throw new ThalwegError('Cannot resume: the run began with another DistilBERT. Give the same one.');
}

function languageOf(captions: readonly string[], { settings: { model }, pretrained }: Context): Language {
  const vocabulary = vocabularyFromTexts(captions);
  if (vocabulary.length === 0)
    throw new ThalwegError(
      'fit: no caption has a word in it. Caption the images, or set model.captionColumn.',
    );
  if (model.textEncoder === 'distilbert') {
    if (pretrained) return pretrained;
    throw new ThalwegError(
      'fit: model.textEncoder is distilbert, so it needs the pretrained option. Give what readDistilBert of @thalweg/generative/node gives.',
    );
  }
  if (!pretrained && model.pretrainedDir === null) return { vocabulary };
  throw new ThalwegError(
    `fit: ${pretrained ? 'pretrained' : 'model.pretrainedDir'} is for DistilBERT. Set model.textEncoder to distilbert, or leave it out.`,
  );
}

/** First the autoencoder, and then the flow on its latents, which are computed once between the two. */
function courseOf(
  key: Key,
  model: TextToImage,
  examples: Examples,
  rows: readonly number[],
  context: Context,
) {
  const { images } = examples;
  let latents: Grids;
  const phases: Phase<Batch>[] = [
    {
      parameters: learnedParameters(model, 'autoencoder'),
      objective: objectiveOf((noise, { x }) => model.autoencoder.terms(noise, x)),
      async finish() {
        const count = Math.ceil((CALIBRATION_VALUES * examples.captions.length) / images.values.length);
        scoped(() => model.calibrate(gridsAt(images, spread(rows, count))));
        latents = await encodeAll(model, examples, pacer(context.signal));
      },
    },
    {
      parameters: learnedParameters(model, 'encoder', 'network'),
      objective: objectiveOf((noise, { x, prompts }) => ({
        loss: model.latentLoss(noise, x, prompts as Prompts),
      })),
      finish() {},
    },
  ];
  const indicesAt = indexBatches(rows, { key, batchSize: context.settings.training.batchSize });
  const batches = (step: number, phase: number): Batch => {
    const picked = indicesAt(step);
    if (phase === 0) return { x: gridsAt(images, picked) };
    return { x: gridsAt(latents, picked), prompts: promptsAt(model, examples, picked) };
  };
  return { phases, batches };
}

export async function fitTextToImage(table: Table, context: Context): ReturnType<Kind['fit']> {
  const { settings, run, onNotice } = context;
  const [splitKey, modelKey, batchKey, stepKey, validationKey] = split(context.key, 5);
  const images = requireImages('text-to-image', table, context);
  patchCount(
    'fit',
    { images, settings },
    [images.shape[0], images.shape[1]],
    'Lengthen model.hiddenDims, or raise model.patchSize.',
  );
  const examples = examplesOf('fit', images, table, settings);
  const share = settings.data.validationSplit;
  const order = Array.from(shuffled(splitKey, table.rowCount));
  const heldOut = order.splice(0, share ? heldOutCount('data.validationSplit', share, order.length) : 0);
  const captions = order.toSorted((a, b) => a - b).map((row) => examples.captions[row]);
  const language = languageOf(captions, context);

  const painter = createPainter(modelKey, images, language, settings);
  const { model } = painter;
  try {
    if (run && 'tensors' in language) await requireSamePretrained(language, run);
    for (const notice of captionNotices(model.encoder, captions)) onNotice?.(notice);
    const measure = measurer(model, examples, validationKey);
    const validate = () => ({
      validationLoss:
        sum(groupsOf(examples.images, heldOut).map((rows) => measure(rows)[0])) / heldOut.length,
    });
    const steps = orAuto(settings.training.steps, stepsFor(order.length, LEAST_STEPS, MOST_STEPS));
    const { phases, batches } = courseOf(batchKey, model, examples, order, context);
    const { history, best } = await trainPhases(
      { ...context, settings: { ...settings, training: { ...settings.training, steps } } },
      phases,
      {
        batches,
        rowCount: order.length,
        key: stepKey,
        earlyShare: AUTOENCODER_SHARE,
        ...(heldOut.length > 0 && { validate }),
      },
    );
    const summary = {
      rows: table.rowCount,
      validationRows: heldOut.length,
      captions: new Set(captions).size,
      vocabulary: language.vocabulary.length,
      parameters: countParameters(model),
      bestStep: best.step,
      ...best.measures,
    };
    return { estimator: painterEstimator(painter, summary), history };
  } catch (error) {
    model.dispose();
    throw error;
  }
}
