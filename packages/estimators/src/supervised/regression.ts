import * as tf from '@tensorflow/tfjs-core';
import { mean } from '@thalweg/core/internal';
import type { Rows } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { DAY } from '../table/fields.js';
import { scaledValues } from './encode.js';
import type { QuantityTarget } from './target.js';
import type { Task } from './task.js';

/** The loss is the mean of (ŷ − y)², in units of the target's deviation. Metrics are in the target's own units, or days. */
export function regression({ type, centre, scale }: QuantityTarget): Task {
  const meanLoss = ({ values }: Rows, answers: Float64Array): number =>
    mean(answers.map((y, i) => (values[i] - y) ** 2));
  return {
    outputs: 1,
    answers: (caller, column) =>
      scaledValues(caller, column, type).map((y) => (Number.isFinite(y) ? (y - centre) / scale : Number.NaN)),
    loss: (outputs, answers) => tf.mean(tf.square(tf.sub(tf.reshape(outputs, [-1]), answers))),
    meanLoss,
    predictions({ values }) {
      const quantities = values.map((z) => centre + scale * z);
      return [
        { name: 'prediction', type, values: type === 'date' ? quantities.map(Math.round) : quantities },
      ];
    },
    metrics(outputs, answers) {
      const squared = meanLoss(outputs, answers);
      const { deviation } = moments(answers);
      const unit = type === 'date' ? scale / DAY : scale;
      return {
        rmse: unit * Math.sqrt(squared),
        mae: unit * mean(answers.map((y, i) => Math.abs(outputs.values[i] - y))),
        // R² compares with the spread of these rows, so it has no value if they have none.
        ...(deviation > 0 && { r2: 1 - squared / deviation ** 2 }),
      };
    },
  };
}
