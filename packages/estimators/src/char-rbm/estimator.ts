import * as tf from '@tensorflow/tfjs-core';
import type { TextRbm } from '@thalweg/boltzmann';
import { type Key, owner, ThalwegError } from '@thalweg/core';
import { mean, pacer, sum } from '@thalweg/core/internal';
import { findColumn, type Table } from '@thalweg/data';
import type { Estimator } from '../kind.js';
import type { Metrics, ModelSampleOptions, ScoreOptions, Summary } from '../model.js';
import { spread } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { quote } from '../table/columns.js';
import { columnToScore, linesOf, tableOfLines } from './lines.js';

export interface CharRbm {
  readonly column: string;
  readonly text: TextRbm;
  /** The visible biases of the model in which characters depend on their position alone. */
  readonly independentBias: Float32Array;
  readonly samplingSteps: number;
  /** It has `logZ` and `logZError`. */
  readonly summary: Summary;
}

type Measure = (lines: readonly string[]) => ArrayLike<number>;

const START_TEMPERATURE = 1.5;
/** Weights times lines that are measured between two turns of the event loop. */
const PIECE_WORK = 2 ** 25;
const MOST_PSEUDO_LINES = 5000;

async function measure(
  of: Measure,
  { text }: CharRbm,
  lines: readonly string[],
  phase: string,
  watch: ScoreOptions,
) {
  const pace = pacer(watch.signal);
  const piece = Math.min(1024, Math.ceil(PIECE_WORK / text.machine.parameters.weight.size));
  const values = new Float64Array(lines.length);
  for (let first = 0; first < lines.length; first += piece) {
    values.set(of(lines.slice(first, first + piece)), first);
    watch.onProgress?.({ phase, done: Math.min(first + piece, lines.length), total: lines.length });
    await pace();
  }
  return values;
}

function logDensityOf({ text, summary }: CharRbm): Measure {
  return (lines) => text.freeEnergy(lines).map((energy) => -energy - summary.logZ);
}

function independentLogDensityOf({ text: { codec, machine }, independentBias }: CharRbm): Measure {
  return (lines) =>
    tf.tidy(() =>
      tf
        .neg(machine.visible.negativeLogLikelihood(codec.encode(lines), tf.tensor1d(independentBias)))
        .dataSync(),
    );
}

function readLines(caller: string, { column, text }: CharRbm, table: Table, { onNotice }: ScoreOptions) {
  const all = linesOf(columnToScore(caller, table, column), onNotice);
  const survey = text.codec.survey(all);
  return { survey, lines: survey.usable.map((row) => all[row]) };
}

async function score(model: CharRbm, table: Table, options: ScoreOptions): Promise<Float64Array> {
  const { survey, lines } = readLines('score', model, table, options);
  for (const fault of survey.faults) options.onNotice?.(`no score: ${fault}.`);
  const values = await measure(logDensityOf(model), model, lines, 'score', options);
  const scores = new Float64Array(table.rowCount).fill(Number.NaN);
  for (const [i, row] of survey.usable.entries()) scores[row] = values[i];
  return scores;
}

async function evaluate(model: CharRbm, table: Table, options: ScoreOptions): Promise<Metrics> {
  const { survey, lines } = readLines('evaluate', model, table, options);
  if (lines.length === 0) {
    const cause = survey.faults.join('; ') || 'there is none';
    throw new ThalwegError(
      `evaluate: no line can be scored: ${cause}. Pass lines like those that were fitted.`,
    );
  }
  for (const fault of survey.faults) options.onNotice?.(`left out: ${fault}.`);
  const { codec, pseudoLogLikelihood } = model.text;
  const over = (of: Measure, some: readonly string[] = lines) =>
    measure(of, model, some, 'evaluate', options);
  const { mean: logDensity, deviation } = moments(await over(logDensityOf(model)));
  const lengths = await over((some) =>
    tf.tidy(() => tf.sum(tf.notEqual(codec.indices(some), 0), 1).dataSync()),
  );
  return {
    rows: lines.length,
    overlongRows: survey.overlong.length,
    unknownCharacterRows: survey.unknown.length,
    logDensity,
    ...(lines.length > 1 && { logDensityError: deviation / Math.sqrt(lines.length - 1) }),
    logZError: model.summary.logZError,
    independentLogDensity: mean(await over(independentLogDensityOf(model))),
    bitsPerCharacter: (-logDensity * lines.length) / (sum(lengths) + lines.length) / Math.LN2,
    pseudoLogLikelihood: mean(await over(pseudoLogLikelihood, spread(lines, MOST_PSEUDO_LINES))),
  };
}

/** Each chain cools for half of its steps, and then stays at the temperature. */
async function sample(
  { column, text, samplingSteps: steps }: CharRbm,
  key: Key,
  count: number,
  options: ModelSampleOptions,
): Promise<Table> {
  const { given = {}, temperature: to = 1, cluster, onProgress, signal } = options;
  const [pattern] = Object.values(given);
  const other = Object.keys(given).find((name, i) => i > 0 || !findColumn(tableOfLines(column, []), name));
  if (other !== undefined) {
    throw new ThalwegError(
      `sample: the model has no column ${quote(other)}. Give a pattern for ${quote(column)}, such as ma* or a???a.`,
    );
  }
  const from = Math.max(to, START_TEMPERATURE);
  const lines = await text.generate(key, count, {
    steps,
    temperature: (step) => from * (to / from) ** Math.min(1, (2 * step + 2) / steps),
    pattern: pattern?.toString(),
    cluster,
    onProgress: ({ done }) => onProgress?.({ phase: 'sample', done: Math.floor(done / steps), total: count }),
    signal,
  });
  return tableOfLines(column, lines);
}

/** It takes over the machine, and disposes it. */
export function charRbmEstimator(model: CharRbm): Estimator {
  const { column, text, independentBias, summary } = model;
  const { alphabet, maxLength, lowercase } = text.codec;
  const weights = () =>
    Object.entries(text.machine.parameters).map(([name, x]) => [
      name,
      { shape: x.shape, values: x.dataSync() },
    ]);
  const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
    columns: [column],
    summary,
    preprocessing: { alphabet, maxLength, lowercase },
    tensors: () => ({
      ...Object.fromEntries(weights()),
      independentBias: { shape: [independentBias.length], values: independentBias },
    }),
    takes: ['temperature'],
    sample: (key, count, options) => sample(model, key, count, options),
    score: (table, options) => score(model, table, options),
    evaluate: (table, options) => evaluate(model, table, options),
  };
  return owner(estimator, () => text.dispose());
}
