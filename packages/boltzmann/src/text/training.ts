// The parts of training on text, for `fitTextRbm` or for a loop of your own.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { compile, scoped } from '@thalweg/tensor';
import { type Batches, type MinibatchesOptions, minibatches } from '@thalweg/train';
import { oneHotRows, requireLines, requireUsable, type TextCodec } from './codec.js';
import type { TextRbm } from './text-rbm.js';

/** How well a text model fits its training and validation lines. */
export interface TextMeasures {
  /** The mean over training lines. Nearer 0 is better. */
  readonly pseudoLogLikelihood: number;
  readonly validationPseudoLogLikelihood?: number;
  /** Mean F of validation lines less that of training lines: how many nats better the machine knows its own. */
  readonly freeEnergyGap?: number;
}

/** The lines that are measured of each list: the most, or fewer if that would take more softplus terms than these. */
const MOST_LINES = 2000;
const MOST_TERMS = 2 ** 26;
const FEWEST_LINES = 32;

/** The default `l2` for this many lines: a normal prior on each weight, of deviation 0.8, and wider past 3,000 lines. */
export function textWeightCost(lineCount: number): number {
  requirePositiveCount('textWeightCost', { lineCount });
  const deviation = 0.8 * (Math.max(lineCount, 3000) / 3000) ** 0.2;
  return 1 / (lineCount * deviation ** 2);
}

/** Shuffled one-hot batches of the lines. Only their symbols are held, and each batch is spread out when it is asked for. */
export function textBatches(
  codec: TextCodec,
  lines: readonly string[],
  options: MinibatchesOptions,
): Batches {
  requireUsable('textBatches', codec, lines);
  const indices = scoped(() => minibatches(codec.indices(lines), options));
  const spreadOut = compile((batch: tf.Tensor) => oneHotRows(batch, codec.symbols));
  return (step) => tf.tidy(() => spreadOut(indices(step)));
}

function meanOver(lines: readonly string[], most: number, measure: TextRbm['freeEnergy']): number {
  const count = Math.min(lines.length, most);
  const some = Array.from({ length: count }, (_, i) => lines[Math.floor((i * lines.length) / count)]);
  return measure(some).reduce((sum, value) => sum + value, 0) / count;
}

/** How well a machine knows its training lines, and lines that it has not seen. Of a long list it takes an even spread. */
export function textMeasures(
  model: TextRbm,
  training: readonly string[],
  validation: readonly string[] = [],
): TextMeasures {
  for (const lines of [training, validation]) requireLines('textMeasures', lines);
  if (training.length === 0)
    throw new ThalwegError('textMeasures: expected at least one training line, got none.');
  const affordable = Math.floor(MOST_TERMS / model.machine.parameters.weight.size);
  const most = Math.min(MOST_LINES, Math.max(FEWEST_LINES, affordable));
  const pseudoLogLikelihood = meanOver(training, most, model.pseudoLogLikelihood);
  if (validation.length === 0) return { pseudoLogLikelihood };
  const [own, unseen] = [training, validation].map((lines) => meanOver(lines, MOST_LINES, model.freeEnergy));
  return {
    pseudoLogLikelihood,
    validationPseudoLogLikelihood: meanOver(validation, most, model.pseudoLogLikelihood),
    freeEnergyGap: unseen - own,
  };
}
