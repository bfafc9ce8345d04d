import type * as tf from '@tensorflow/tfjs-core';
import type { Column } from '@thalweg/data';
import type { Metrics } from '../model.js';
import type { Rows } from '../numeric/rows.js';

/** What the outputs of a network mean. */
export interface Task {
  readonly outputs: number;
  /** Each row's answer: a scaled value or the index of a class. NaN is a gap. */
  answers(caller: string, column: Column, onNotice?: (message: string) => void): Float64Array;
  /** The mean loss of outputs `[n, outputs]` against answers `[n]`. */
  loss(outputs: tf.Tensor, answers: tf.Tensor): tf.Tensor;
  /** The same loss, in float64. */
  meanLoss(outputs: Rows, answers: Float64Array): number;
  predictions(outputs: Rows): Column[];
  metrics(outputs: Rows, answers: Float64Array): Metrics;
}
