import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { compile } from '@thalweg/tensor';
import { type Machine, requireEnergy } from '../machine.js';
import { blocksOf, isDiscrete, type Units } from '../units/units.js';

/** A Bernoulli unit, or a softmax group. Value k of it sets the column `first` + k, if that is `start` or more. */
interface Site {
  readonly values: number;
  readonly first: number;
  readonly start: number;
}

/** The most work, in states times the units of both layers. It takes some tens of seconds. */
const MOST_WORK = 2 ** 32;
const CHUNK_VALUES = 2 ** 18;

/** Undefined if any units are continuous. */
function sitesOf(layer: Units): Site[] | undefined {
  const blocks = blocksOf(layer);
  if (!blocks.every(({ units }) => isDiscrete(units))) return undefined;
  return blocks.flatMap(({ units: { size, classes }, start }) =>
    Array.from({ length: size / (classes ?? 1) }, (_, i) =>
      classes
        ? { values: classes, first: start + i * classes, start }
        : { values: 2, first: start + i - 1, start: start + i },
    ),
  );
}

function stateCount(layer: Units): number {
  return sitesOf(layer)?.reduce((count, { values }) => count * values, 1) ?? Infinity;
}

/** States `from` and on, as rows. The first site varies fastest. */
function statesOf(sites: readonly Site[], size: number, from: number, count: number): tf.Tensor {
  const rows = new Float32Array(count * size);
  for (let row = 0; row < count; row++) {
    let rest = from + row;
    for (const { values, first, start } of sites) {
      const column = first + (rest % values);
      if (column >= start) rows[row * size + column] = 1;
      rest = Math.floor(rest / values);
    }
  }
  return tf.tensor2d(rows, [count, size]);
}

/** What it costs to sum over the layer with fewer states. */
export function enumerationWork({ visible, hidden }: Machine): number {
  return Math.min(stateCount(visible), stateCount(hidden)) * (visible.size + hidden.size);
}

/** log Σ exp(−F) over ever more states of the smaller layer, in float64. The last is log Z. */
export function* partialSums(machine: Machine): Generator<{ logSum: number; done: number; total: number }> {
  const { visible, hidden, parameters } = machine;
  const layer = stateCount(visible) <= stateCount(hidden) ? visible : hidden;
  const freeEnergy = compile((x: tf.Tensor) => {
    if (layer === visible) return machine.freeEnergy(x);
    const offset = tf.add(
      visible.energyOffset(parameters.visibleBias),
      hidden.energyOffset(parameters.hiddenBias),
    );
    return tf.add(
      tf.add(hidden.energy(x, parameters.hiddenBias), offset),
      visible.freeEnergy(machine.visibleActivation(x)),
    );
  });
  const [sites, total] = [sitesOf(layer) ?? [], stateCount(layer)];
  const chunk = Math.max(1, Math.floor(CHUNK_VALUES / (visible.size + hidden.size)));
  let [least, sum] = [Infinity, 0];
  for (let from = 0; from < total; from += chunk) {
    const count = Math.min(chunk, total - from);
    for (const energy of tf.tidy(() => freeEnergy(statesOf(sites, layer.size, from, count)).dataSync())) {
      if (energy < least) [least, sum] = [energy, sum * Math.exp(energy - least)];
      sum += Math.exp(least - energy);
    }
    yield { logSum: Math.log(sum) - least, done: from + count, total };
  }
}

/** log Z, by a sum over every state of one layer. That must be discrete and small: about 20 binary units. */
export function exactLogZ(machine: Machine): number {
  requireEnergy('exactLogZ', machine);
  if (enumerationWork(machine) > MOST_WORK) {
    const { visible, hidden } = machine;
    const most = Math.floor(Math.log2(MOST_WORK / (visible.size + hidden.size)));
    throw new ThalwegError(
      `exactLogZ: one layer must be discrete, with at most 2^${most} states, got ${visible.size} ${visible.kind} ` +
        `and ${hidden.size} ${hidden.kind} units. Use estimateLogZ.`,
    );
  }
  let logZ = Number.NaN;
  for (const { logSum } of partialSums(machine)) logZ = logSum;
  return logZ;
}
