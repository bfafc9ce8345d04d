// Measures of how well a classifier orders the classes, beyond its first choice.

import { mean } from '@thalweg/core/internal';
import type { Metrics } from '../model.js';
import { type Rows, range } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { UNKNOWN } from '../supervised/labels.js';

const TOP = 5;

const logitsAt = ({ width, values }: Rows, row: number): Float64Array =>
  values.slice(row * width, (row + 1) * width);

function isAmongTop(logits: Float64Array, answer: number): boolean {
  const isAhead = (logit: number, i: number): boolean =>
    logit > logits[answer] || (logit === logits[answer] && i < answer);
  return answer !== UNKNOWN && logits.filter(isAhead).length < TOP;
}

/**
 * Hand and Till's one-against-one AUC: over the ordered pairs of classes that occur, the mean chance that a row of the
 * first gets a higher probability of the first than a row of the second does. A tie counts half.
 */
function pairwiseAuc(outputs: Rows, answers: Float64Array): number | undefined {
  const rows = range(outputs.count).filter((row) => answers[row] !== UNKNOWN);
  const counts = new Float64Array(outputs.width);
  for (const row of rows) counts[answers[row]]++;
  const present = range(outputs.width).filter((index) => counts[index] > 0);
  if (present.length < 2) return undefined;
  const logSums = range(outputs.count).map((row) => softmaxInPlace(logitsAt(outputs, row)));

  // One sweep up a class's scores serves all of its pairs, with each other row weighed by 1 / the size of its class.
  const areas = present.map((index) => {
    const levels = new Map<number, { own: number; others: number }>();
    for (const row of rows) {
      const score = outputs.values[row * outputs.width + index] - logSums[row];
      const level = levels.get(score) ?? { own: 0, others: 0 };
      level[answers[row] === index ? 'own' : 'others'] += 1 / counts[answers[row]];
      levels.set(score, level);
    }
    let [area, below] = [0, 0];
    for (const [, { own, others }] of [...levels].sort(([a], [b]) => a - b)) {
      area += own * (below + others / 2);
      below += others;
    }
    return Math.min(1, area / (present.length - 1));
  });
  return mean(areas);
}

/** There is no AUC if the rows have only one class. */
export function rankingMetrics(outputs: Rows, answers: Float64Array): Metrics {
  const auc = pairwiseAuc(outputs, answers);
  return {
    top5Accuracy: mean(answers.map((answer, row) => Number(isAmongTop(logitsAt(outputs, row), answer)))),
    ...(auc !== undefined && { auc }),
  };
}
