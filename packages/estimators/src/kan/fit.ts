import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { type Kan, restoreKan } from '@thalweg/kan';
import { scoped } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import type { Summary } from '../model.js';
import { type Lesson, prepareLesson, trainingTensors } from '../supervised/lesson.js';
import { summarize } from '../supervised/teach.js';
import type { Trained, Validation } from '../training/train-model.js';
import { kanEstimator } from './estimator.js';
import { chooseExamples } from './examples.js';
import { createKan, type Family, sizeIn } from './family.js';
import { readKan } from './file.js';
import { divideIntoMembers } from './pupil.js';
import { CLEAN_LOSS, looksClean, refineKan } from './refine.js';
import { hasAutoLength, type KanSettings } from './settings.js';
import { GRID_ROWS, refitKan, trainKan } from './train.js';

/** Beyond this many rows, those of validation would add little. */
const MOST_ROWS_TO_REFIT = 20_000;

/** One hidden layer. A small table gains most from several narrow members, and a large one from width. */
function autoShape({ rows, shape: { inputs, outputs } }: Lesson): { width: number; members: number } {
  if (rows.length < 5000 && outputs <= 8 && inputs <= 50) return { width: 48, members: 4 };
  return { width: rows.length < 50_000 && outputs <= 8 ? 32 : 64, members: 1 };
}

function freshNetwork(family: Family, lesson: Lesson, { model }: KanSettings): Kan {
  const { shape, keys } = lesson;
  const { width, members } = autoShape(lesson);
  const hidden = model.hiddenDims === 'auto' ? [width] : model.hiddenDims;
  const widths = [shape.inputs, ...hidden, shape.outputs];
  const network = createKan(family, keys.network, model, widths, sizeIn(family, model));
  if (model.hiddenDims === 'auto') divideIntoMembers(network, members);
  scoped(() => network.layers[0].updateGrid?.(trainingTensors(lesson, GRID_ROWS).inputs));
  return network;
}

/** The saved network, with the size that the settings now ask for. */
function savedNetwork(family: Family, { from, settings }: FitContext<KanSettings>): Kan | undefined {
  if (!from) return undefined;
  const size = sizeIn(family, settings.model);
  const network = readKan(from);
  if (size === undefined || network.layers.every(({ description }) => sizeIn(family, description) === size))
    return network;
  using before = network;
  return before.extend(size);
}

/** Refuses a last stage that was asked for, and cannot run. */
function requireUsable({ target, validation }: Lesson, { training }: KanSettings): void {
  const obstacles = [
    [training.refine, 'refine', 'validation rows', validation.answers.length === 0],
    [training.refine, 'refine', 'a target that is a quantity', target.task !== 'regression'],
    [training.refine, 'refine', 'no training.frozenParameters', training.frozenParameters.length > 0],
    [training.refit, 'refit', 'validation rows', validation.answers.length === 0],
  ];
  const found = obstacles.find(([wish, , , isLacking]) => wish === true && isLacking);
  if (found) throw new ThalwegError(`fit: training.${found[1]} needs ${found[2]}. Leave it out.`);
}

function shouldRefine(
  lesson: Lesson,
  measures: Validation,
  { settings, onNotice }: FitContext<KanSettings>,
): boolean {
  const { refine, frozenParameters } = settings.training;
  if (refine !== 'auto') return refine;
  if (lesson.target.task !== 'regression' || frozenParameters.length > 0) return false;
  if (hasAutoLength(settings)) return looksClean(lesson, measures);
  if (measures.validationLoss < CLEAN_LOSS / 20)
    onNotice?.('The target has little noise. With training.refine=true, the fit may be far more precise.');
  return false;
}

function shouldRefit({ rows }: Lesson, settings: KanSettings): boolean {
  const { refit } = settings.training;
  if (refit !== 'auto') return refit;
  return (
    hasAutoLength(settings) && settings.data.validationSplit === null && rows.length <= MOST_ROWS_TO_REFIT
  );
}

/** The stages after training. The network that it gives is the trained one, or a new one. */
async function finish(
  family: Family,
  networks: { trained: Kan; saved: Kan | undefined },
  lesson: Lesson,
  context: FitContext<KanSettings>,
  run: Trained<Validation>,
): Promise<{ network: Kan; summary: Summary }> {
  const { trained: network } = networks;
  const { step, measures } = run.best;
  const summary = summarize(lesson, network, run.best);
  if (!measures) return { network, summary };
  const refined = shouldRefine(lesson, measures, context)
    ? await refineKan(family, { ...networks, loss: measures.validationLoss }, lesson, context)
    : undefined;
  if (refined) {
    const facts = summarize(lesson, refined.network, { step, measures: refined.measures });
    const refinedSize = sizeIn(family, refined.network.layers[0].description) as number;
    return { network: refined.network, summary: { ...facts, refinedSize } };
  }
  if (!shouldRefit(lesson, context.settings)) return { network, summary };
  return {
    network,
    summary: { ...summary, refitSteps: await refitKan(family, network, lesson, context, run) },
  };
}

export async function fitKan(
  family: Family,
  table: Table,
  context: FitContext<KanSettings>,
): ReturnType<Kind['fit']> {
  const { settings } = context;
  const lesson = prepareLesson(table, context);
  const { features, target } = lesson;
  requireUsable(lesson, settings);
  using saved = savedNetwork(family, context);
  const trained = saved
    ? restoreKan(saved.description, saved.parameters)
    : freshNetwork(family, lesson, settings);
  try {
    const examples = chooseExamples(table, lesson, settings.model.examples);
    const run = await trainKan(family, trained, lesson, context, (network, step) => {
      const summary = summarize(lesson, network, { step, measures: undefined });
      return kanEstimator({ features, target, network, examples, summary });
    });
    const { network, summary } = await finish(family, { trained, saved }, lesson, context, run);
    if (network !== trained) trained.dispose();
    return {
      estimator: kanEstimator({ features, target, network, examples, summary }),
      history: run.history,
    };
  } catch (error) {
    trained.dispose();
    throw error;
  }
}
