import * as tf from '@tensorflow/tfjs-core';
import { mean } from '@thalweg/core/internal';
import type { Column } from '@thalweg/data';
import { type Rows, range } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { counted, quote } from '../table/columns.js';
import { GAP, labelAt, labelIndices, UNKNOWN } from './labels.js';
import type { ClassTarget } from './target.js';
import type { Task } from './task.js';

function logitsAt({ width, values }: Rows, row: number): Float64Array {
  return values.slice(row * width, (row + 1) * width);
}

function likeliest(outputs: Rows): number[] {
  return range(outputs.count).map((row) => {
    const logits = logitsAt(outputs, row);
    return logits.indexOf(Math.max(...logits));
  });
}

/** −log softmax(logits)[index] */
function surprise(outputs: Rows, row: number, index: number): number {
  return softmaxInPlace(logitsAt(outputs, row)) - outputs.values[row * outputs.width + index];
}

/** The mean of 2 TP / (2 TP + FP + FN) over the classes that occur or are predicted. */
function macroF1(predicted: readonly number[], answers: Float64Array): number {
  const tallies = new Map<number, { hits: number; mentions: number }>();
  for (const [row, guess] of predicted.entries()) {
    for (const index of [guess, answers[row]]) {
      const { hits, mentions } = tallies.get(index) ?? { hits: 0, mentions: 0 };
      tallies.set(index, { hits: hits + Number(guess === answers[row]), mentions: mentions + 1 });
    }
  }
  return mean([...tallies.values()].map(({ hits, mentions }) => hits / mentions));
}

/** The loss is the cross-entropy of the softmax. A row of a class that training never saw counts as a miss. */
export function classification({ name, type, classes }: ClassTarget): Task {
  const meanLoss = (outputs: Rows, answers: Float64Array): number =>
    mean(
      range(outputs.count)
        .filter((row) => answers[row] !== UNKNOWN)
        .map((row) => surprise(outputs, row, answers[row])),
    );
  return {
    outputs: classes.length,
    answers(_, column, onNotice) {
      const indices = labelIndices(column, classes);
      const strangers = indices.filter((index) => index === UNKNOWN).length;
      if (strangers > 0) {
        const example = quote(labelAt(column, indices.indexOf(UNKNOWN)) ?? '');
        onNotice?.(
          `In ${counted(strangers, 'row')}, ${quote(name)} is a class that training never saw, such as ${example}. Those count as wrong, and are left out of logLoss.`,
        );
      }
      return Float64Array.from(indices, (index) => (index === GAP ? Number.NaN : index));
    },
    loss(outputs, answers) {
      const isAnswer = tf.equal(tf.expandDims(answers, 1), tf.range(0, classes.length));
      const chosen = tf.sum(tf.mul(outputs, tf.cast(isAnswer, 'float32')), 1);
      return tf.mean(tf.sub(tf.logSumExp(outputs, 1), chosen));
    },
    meanLoss,
    predictions(outputs) {
      const indices = likeliest(outputs);
      const labels = indices.map((index) => classes[index]);
      const prediction: Column =
        type === 'number'
          ? { name: 'prediction', type, values: Float64Array.from(labels, Number) }
          : { name: 'prediction', type, values: labels };
      const values = Float64Array.from(indices, (index, row) => Math.exp(-surprise(outputs, row, index)));
      return [prediction, { name: 'probability', type: 'number', values }];
    },
    metrics(outputs, answers) {
      const predicted = likeliest(outputs);
      const logLoss = meanLoss(outputs, answers);
      return {
        accuracy: mean(answers.map((index, row) => Number(index === predicted[row]))),
        macroF1: macroF1(predicted, answers),
        ...(!Number.isNaN(logLoss) && { logLoss }),
      };
    },
  };
}
