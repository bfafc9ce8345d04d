import * as tf from '@tensorflow/tfjs-core';
import type { Rbm } from '@thalweg/boltzmann';
import type { Key } from '@thalweg/core';
import { dealOut, type Pace, pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { categorical, foldIn, split } from '@thalweg/tensor';
import type { ModelSampleOptions } from '../model.js';
import { uniforms } from '../numeric/random.js';
import { decode, emptyColumn } from '../table/coding.js';
import { isChoice } from '../table/fields.js';
import { readGiven } from '../table/given.js';
import { cellOf, setUnits, valueAt } from './cells.js';
import type { Coding } from './coding.js';
import type { RbmSettings } from './settings.js';

/** Units that every row is to have: `values` where `mask` is 1. */
export interface Clamp {
  readonly mask: Uint8Array;
  readonly values: Float32Array;
}

/**
 * Draws `count` rows of visible units. It awaits `pace` between pieces of work. What all the chunks of one call share
 * follows from `firstKey`, the key of the first.
 */
export type DrawUnits = (
  key: Key,
  count: number,
  clamp: Clamp | undefined,
  pace: Pace,
  firstKey: Key,
) => Promise<ArrayLike<number>>;

const CHUNK_ROWS = 128;

/** Rows in the data's own columns and units, from any model of the visible layer. */
export async function sampleTable(
  { layout, slots, units }: Coding,
  draw: DrawUnits,
  key: Key,
  count: number,
  { given = {}, cluster, onProgress, signal }: ModelSampleOptions,
): Promise<Table> {
  const pace = pacer(signal);
  const conditions = readGiven(layout, given);
  const clamp: Clamp = { mask: new Uint8Array(units.size), values: new Float32Array(units.size) };
  for (const slot of slots) {
    const condition = conditions.get(slot.field);
    if (!condition) continue;
    clamp.mask.fill(1, slot.start, slot.start + slot.size);
    setUnits(
      clamp.values,
      0,
      slot,
      isChoice(slot.field) ? condition.code : cellOf(slot, condition.value as number),
    );
  }
  const slotOf = new Map(slots.map((slot) => [slot.field, slot]));
  const outputs = layout.fields.map((field) => ({ field, ...emptyColumn(field, count) }));
  const keysAt = (done: number): Key[] => split(foldIn(key, done));
  const drawChunk = async (chunk: number) => {
    const done = chunk * CHUNK_ROWS;
    const length = Math.min(CHUNK_ROWS, count - done);
    const rows = await draw(
      keysAt(done)[0],
      length,
      clamp.mask.includes(1) ? clamp : undefined,
      pace,
      keysAt(0)[0],
    );
    return { done, length, rows };
  };
  for await (const { done, length, rows } of dealOut(cluster, Math.ceil(count / CHUNK_ROWS), drawChunk)) {
    const places = uniforms(keysAt(done)[1], length * outputs.length);
    for (const [j, { field, cells }] of outputs.entries()) {
      const [slot, fixed] = [slotOf.get(field), conditions.get(field)?.value];
      for (let i = 0; i < length; i++)
        cells[done + i] =
          fixed ?? (slot ? valueAt(rows, i * units.size, slot, places[j * length + i]) : decode(field, 0));
    }
    onProgress?.({ phase: 'sample', done: done + length, total: count });
    await pace();
  }
  return { rowCount: count, columns: outputs.map(({ column }) => column) };
}

export interface Chains {
  readonly steps: number;
  readonly start: 'biases' | 'visible' | 'hidden';
  readonly temperature: number;
  /** Hidden states, one after another, which chains start from in place of the biases. */
  readonly anchors?: Float32Array;
}

const SAMPLING_STEPS = 1000;
const STARTS: Readonly<Record<string, Chains['start']>> = {
  randomVisible: 'visible',
  randomHidden: 'hidden',
};

export function chainsOf(settings: RbmSettings, temperature = 1): Chains {
  const start = STARTS[settings.training.sampler] ?? 'biases';
  const steps =
    settings.model.samplingSteps ?? (start === 'biases' ? SAMPLING_STEPS : settings.training.gibbsSteps);
  return { steps, start, temperature };
}

/** Rounds of Gibbs sampling between two turns of the event loop. */
const STRIDE = 100;
/** Chains from the biases cool from here for half of their steps, so that they find the modes while they can cross. */
const START_TEMPERATURE = 2;

/** `count` of the hidden states, each as likely as it makes the clamped units. */
function pickAnchors(
  key: Key,
  machine: Rbm,
  anchors: Float32Array,
  count: number,
  clamp: Clamp | undefined,
): tf.Tensor {
  const states = tf.reshape(tf.tensor1d(anchors), [-1, machine.hidden.size]);
  const logWeightsGiven = ({ mask, values }: Clamp): tf.Tensor => {
    // With no activation, the free units count the same for every state.
    const activations = tf.mul(machine.visibleActivation(states), tf.tensor1d(mask, 'float32'));
    return tf.neg(machine.visible.negativeLogLikelihood(tf.tensor1d(values), activations));
  };
  return tf.gather(
    states,
    categorical(key, clamp ? logWeightsGiven(clamp) : tf.zeros([states.shape[0]]), count),
  );
}

/** The ends of independent Gibbs chains. */
export function gibbsDraws(machine: Rbm, { steps, start, temperature: to, anchors }: Chains): DrawUnits {
  const from = start === 'biases' && !anchors ? Math.max(to, START_TEMPERATURE) : to;
  const temperatureAt = (step: number): number => from * (to / from) ** Math.min(1, (2 * (step + 1)) / steps);
  return async (key, count, clamp, pace) => {
    const clamped = clamp && tf.tensor1d(clamp.mask, 'bool');
    // The pass down from a random hidden layer counts as a step, as it does in training.
    let done = start === 'hidden' ? 1 : 0;
    let v = tf.tidy(() => {
      const { visible, hidden } = machine;
      const [hiddenKey, visibleKey] = split(key);
      const rest =
        anchors && start === 'biases'
          ? pickAnchors(hiddenKey, machine, anchors, count, clamp)
          : tf.zeros([count, hidden.size]);
      const activation =
        start === 'visible'
          ? tf.zeros([count, visible.size])
          : machine.visibleActivation(start === 'hidden' ? hidden.sample(hiddenKey, rest) : rest);
      const free = visible.sample(visibleKey, activation, from);
      return clamp && clamped ? tf.where(clamped, tf.tensor1d(clamp.values), free) : free;
    });
    try {
      for (; done < steps; done += STRIDE) {
        const [earlier, first] = [v, done];
        const temperature = (step: number): number => temperatureAt(first + step);
        v = machine.gibbs(foldIn(key, first), earlier, {
          steps: Math.min(STRIDE, steps - first),
          temperature,
          clamped,
        });
        earlier.dispose();
        await pace();
      }
      return v.dataSync();
    } finally {
      tf.dispose([v, clamped ?? []]);
    }
  };
}
