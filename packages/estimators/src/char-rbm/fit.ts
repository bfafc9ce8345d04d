import * as tf from '@tensorflow/tfjs-core';
import {
  centeredOptimizer,
  findLogZ,
  fitTextCodec,
  persistentChains,
  rbmObjective,
  type TextMeasures,
  type TextRbm,
  textBatches,
  textMeasures,
  textRbm,
  textWeightCost,
} from '@thalweg/boltzmann';
import { type Key, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { scoped, split } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import type { Progress } from '../model.js';
import { shuffled } from '../numeric/random.js';
import { trainModel } from '../training/train-model.js';
import { charRbmEstimator } from './estimator.js';
import { columnToFit, linesOf } from './lines.js';
import type { CharRbmSettings } from './settings.js';

type Context = FitContext<CharRbmSettings>;

/** By default a tenth of the lines validate, or of a short list a fifth, up to the most. A very short one keeps all. */
const MOST_VALIDATION_LINES = 500;
const FEWEST_LINES_VALIDATED = 10;
/** A list of fewer lines is learned by heart early, and is quick to measure, so it is validated more often. */
const SHORT_LIST = { lines: 1000, validations: 64 };
/** How many times a run tells how it is going. */
const NOTES = 8;
const ANNEALED_CHAINS = 64;
const FANTASIES = 4;
const FANTASY_STEPS = 200;

function usableLines(all: readonly string[], { settings: { model }, onNotice }: Context) {
  const { alphabet, maxLength, lowercase } = model;
  const codec = fitTextCodec(all, {
    alphabet: alphabet ?? undefined,
    maxLength: maxLength ?? undefined,
    lowercase,
  });
  const survey = codec.survey(all);
  const wider = [
    survey.overlong.length > 0 && 'model.maxLength',
    survey.unknown.length > 0 && 'model.alphabet',
  ];
  const wayOut = wider.some(Boolean) ? ` To take them in, set ${wider.filter(Boolean).join(' and ')}.` : '';
  const faults = survey.faults.join('; ');
  if (survey.usable.length < 2) {
    throw new ThalwegError(
      `fit: char-rbm needs at least 2 lines, got ${survey.usable.length}${faults && ` that it can use: ${faults}`}.${wayOut || ' Put one text on each line.'}`,
    );
  }
  if (faults) onNotice?.(`left out: ${faults}.${wayOut}`);
  return { codec, survey, lines: survey.usable.map((row) => all[row]) };
}

function validationCount(share: number | null, count: number): number {
  if (share !== null) return heldOutCount('data.validationSplit', share, count);
  if (count < FEWEST_LINES_VALIDATED) return 0;
  return Math.round(Math.min(MOST_VALIDATION_LINES, Math.max(count / 10, Math.min(count / 5, 50))));
}

/** What reaches the visible units when every hidden one is ½. Before training, that is the independent model. */
function restingBias(machine: TextRbm['machine']): tf.Tensor {
  return machine.visibleActivation(tf.fill([1, machine.hidden.size], 0.5));
}

function noteOn({ codec, machine }: TextRbm, measures: TextMeasures, key: Key): string {
  const { pseudoLogLikelihood, validationPseudoLogLikelihood: unseen, freeEnergyGap: gap } = measures;
  const fantasies = scoped(() => codec.decode(machine.generate(key, FANTASIES, { steps: FANTASY_STEPS })));
  const validated = unseen === undefined ? '' : ` (validation ${unseen.toFixed(2)}), gap ${gap?.toFixed(2)}`;
  return `pseudo-log-likelihood ${pseudoLogLikelihood.toFixed(2)}${validated}, fantasies ${fantasies.join(' | ')}`;
}

async function train(
  text: TextRbm,
  lines: readonly string[],
  validation: readonly string[],
  context: Context,
) {
  const { codec, machine } = text;
  const { batchSize, gibbsSteps, l2, frozenParameters } = context.settings.training;
  const [batchKey, stepKey, fantasyKey] = split(context.key, 3);
  const visible = scoped(() => machine.visible.mean(restingBias(machine)).dataSync());
  const measure = () => {
    const measures = textMeasures(text, lines, validation);
    return { ...measures, validationLoss: -(measures.validationPseudoLogLikelihood as number) };
  };
  let fresh: TextMeasures | undefined;
  const validate = () => {
    const measures = measure();
    fresh = measures;
    return measures;
  };
  const isValidated = validation.length > 0;
  let notes = 0;
  const onProgress = (progress: Progress): void => {
    const due = Math.floor((NOTES * progress.done) / progress.total);
    const measures = due > notes && (isValidated ? fresh : textMeasures(text, lines));
    fresh = undefined;
    if (measures) notes = due;
    context.onProgress?.(measures ? { ...progress, note: noteOn(text, measures, fantasyKey) } : progress);
  };
  return trainModel(
    { ...context, onProgress },
    {
      parameters: machine.parameters,
      objective: rbmObjective(machine, {
        sampler: persistentChains({ steps: gibbsSteps, chains: batchSize }),
        l2: l2 ?? textWeightCost(lines.length),
      }),
      // Centring moves the biases with the weights, so it would move a frozen one.
      wrapOptimizer: (plain) => (frozenParameters.length > 0 ? plain : centeredOptimizer(plain, { visible })),
      batches: textBatches(codec, lines, { key: batchKey, batchSize }),
      rowCount: lines.length,
      key: stepKey,
      ...(isValidated && { validate, baseline: measure() }),
      validations: lines.length < SHORT_LIST.lines ? SHORT_LIST.validations : undefined,
    },
  );
}

export async function fitCharRbm(table: Table, context: Context): ReturnType<Kind['fit']> {
  const { settings, onNotice, onProgress, signal } = context;
  const [orderKey, machineKey, trainKey, normalizerKey] = split(context.key, 4);
  const column = columnToFit(table, context.columns);
  const { codec, survey, lines } = usableLines(linesOf(column, onNotice), context);
  const mixed = Array.from(shuffled(orderKey, lines.length), (row) => lines[row]);
  const heldOut = validationCount(settings.data.validationSplit, lines.length);
  const [validation, training] = [mixed.slice(0, heldOut), mixed.slice(heldOut)];

  const text = textRbm({ key: machineKey, codec, hidden: settings.model.hiddenDims[0], lines: training });
  try {
    const independentBias = scoped(() => Float32Array.from(restingBias(text.machine).dataSync()));
    const { history, best } = await train(text, training, validation, { ...context, key: trainKey });
    const { logZ, error, isReliable } = await findLogZ(text.machine, {
      key: normalizerKey,
      steps: settings.model.annealingSteps,
      chains: ANNEALED_CHAINS,
      onProgress: (progress) => onProgress?.({ ...progress, phase: 'normalize' }),
      signal,
    });
    if (!isReliable)
      onNotice?.(
        'log Z is uncertain, so scores may all be too high by the same amount. Raise model.annealingSteps.',
      );
    const summary = {
      rows: lines.length,
      overlongRows: survey.overlong.length,
      unknownCharacterRows: survey.unknown.length,
      validationRows: heldOut,
      maxLength: codec.maxLength,
      characters: codec.symbols - 1,
      parameters: countParameters(text.machine),
      bestStep: best.step,
      logZ,
      logZError: error,
    };
    const { samplingSteps } = settings.model;
    const model = { column: column.name, text, independentBias, samplingSteps, summary };
    return { estimator: charRbmEstimator(model), history };
  } catch (error) {
    text.dispose();
    throw error;
  }
}
