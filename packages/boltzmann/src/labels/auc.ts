import { type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { readLabels } from './class-labels.js';
import { scoreColumns } from './scores.js';

/** P(a member outscores a row of another class), a tie counting half. NaN if there is no such pair. */
function areaOf(scores: readonly number[], isMember: (row: number) => boolean): number {
  const order = scores.map((_, row) => row).sort((a, b) => scores[a] - scores[b]);
  let [wins, members, others] = [0, 0, 0];
  for (let at = 0; at < order.length; ) {
    const level = scores[order[at]];
    const tied = { members: 0, others: 0 };
    for (; at < order.length && scores[order[at]] === level; at++)
      tied[isMember(order[at]) ? 'members' : 'others']++;
    wins += tied.members * (others + tied.others / 2);
    members += tied.members;
    others += tied.others;
  }
  return wins / (members * others);
}

/**
 * The area under the ROC curve. Scores of shape `[n]` are those of class 1 against class 0. With `[n, classes]` it is
 * the mean, over the classes that occur, of each one's area against the rest.
 */
export function rocAuc(scores: MatrixLike | VectorLike, labels: VectorLike): number {
  const columns = scoreColumns('rocAuc', scores);
  const first = columns.length === 1 ? 1 : 0;
  const truths = readLabels('rocAuc', labels, columns[0].length, first + columns.length);
  const areas = columns
    .map((column, j) => areaOf(column, (row) => truths[row] === first + j))
    .filter((area) => !Number.isNaN(area));
  if (areas.length > 0) return areas.reduce((total, area) => total + area) / areas.length;
  throw new ThalwegError(`rocAuc: it takes rows of two classes or more, and every label is ${truths[0]}.`);
}
