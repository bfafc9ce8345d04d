import * as tf from '@tensorflow/tfjs-core';
import { type Machine, requireMachine } from '../machine.js';
import { type HostRows, type Rows, readRows, spreadRows } from '../rows.js';
import { blocksOf } from '../units/units.js';

const MOST_ROWS = 256;
/** A unit is stuck if its probability is this near the same end for every row. */
const STUCK_WITHIN = 0.01;
const STUCK_SHARE = 0.25;
/** A probability this near either end has no gradient left. */
const FLAT_WITHIN = 1e-6;
const FLAT_SHARE = 0.95;

export function saturationOf(machine: Machine, rows: HostRows): string | undefined {
  const columns = blocksOf(machine.hidden)
    .filter(({ units }) => units.kind === 'bernoulli')
    .flatMap(({ units, start }) => Array.from({ length: units.size }, (_, j) => start + j));
  if (columns.length === 0) return undefined;
  const [stuck, flat] = tf.tidy(() => {
    const p = tf.gather(machine.hiddenMean(spreadRows(rows, MOST_ROWS)), tf.tensor1d(columns, 'int32'), 1);
    const q = tf.sub(1, p);
    const isStuck = tf.less(tf.minimum(tf.max(p, 0), tf.max(q, 0)), STUCK_WITHIN);
    const isFlat = tf.less(tf.minimum(p, q), FLAT_WITHIN);
    return [isStuck, isFlat].map((holds) => tf.mean(tf.cast(holds, 'float32')).dataSync()[0]);
  });
  const wayOut = 'lower the learning rate, scale the inputs, or use centring or an L2 penalty.';
  if (stuck >= STUCK_SHARE) {
    const count = Math.round(stuck * columns.length);
    return `${count} of ${columns.length} hidden units are saturated: always on, or always off, whatever the row. If the fit is good they are only spare. If not, ${wayOut}`;
  }
  if (flat < FLAT_SHARE) return undefined;
  return `The hidden units are saturated: ${Math.round(100 * flat)}% of their probabilities are 0 or 1, so they have stopped learning. Start again, and ${wayOut}`;
}

/** A warning, if the binary hidden units are saturated on these rows. Training gives it at its end. */
export function saturationWarning(machine: Machine, data: Rows): string | undefined {
  requireMachine('saturationWarning', machine);
  return saturationOf(machine, readRows('saturationWarning', data, machine.visible));
}
