// A belief network on a table, and its file.
import * as tf from '@tensorflow/tfjs-core';
import { type BeliefNetwork, beliefNetwork } from '@thalweg/boltzmann';
import type { Safetensors } from '@thalweg/data';
import { key } from '@thalweg/tensor';
import type { Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { range } from '../numeric/rows.js';
import { type Coding, readCoding } from '../rbm/coding.js';
import { isTarget } from '../supervised/restore.js';
import type { ClassTarget } from '../supervised/target.js';

export interface Label extends ClassTarget {
  /** How many of the model's other columns came before it in the table. */
  readonly position: number;
}

export interface TableNetwork {
  /** Of every column but the label. */
  readonly coding: Coding;
  readonly label: Label | undefined;
  readonly network: BeliefNetwork;
  /** The means of the visible units in the training rows, which stand in for gaps. */
  readonly means: Float32Array;
}

export interface FittedNetwork extends TableNetwork {
  /** A state of the top machine's hidden layer for each of some training rows, from which its chains start. */
  readonly anchors: Float32Array;
}

const SUMMARY_FIELDS = ['rows', 'hiddenLayers', 'logZ', 'logZError', 'isLogZReliable'];
const MOST_LAYERS = 8;

/** The regressions serve only in training. */
export function keptParameters({ parameters }: BeliefNetwork): [name: string, variable: tf.Variable][] {
  return Object.entries(parameters).filter(([name]) => !name.startsWith('regressions.'));
}

/** The hidden layers' widths, as the summary holds them. */
export function widthFacts(widths: readonly number[]): Summary {
  const entries = widths.map((width, i) => [`hiddenUnits${i + 1}`, width]);
  return { hiddenLayers: widths.length, ...Object.fromEntries(entries) };
}

export function widthsOf(summary: Summary): number[] {
  return range(Math.min(summary.hiddenLayers, MOST_LAYERS)).map((i) => summary[`hiddenUnits${i + 1}`]);
}

export function tensorsOf({ network, means, anchors }: FittedNetwork): Safetensors['tensors'] {
  const entries = keptParameters(network).map(([name, x]) => [
    name,
    { shape: x.shape, values: x.dataSync() },
  ]);
  const { size } = network.top.hidden;
  return {
    means: { shape: [means.length], values: means },
    anchors: { shape: [anchors.length / size, size], values: anchors },
    ...Object.fromEntries(entries),
  };
}

function readLabel({ preprocessing, columns, damaged }: ModelFile): Label | undefined {
  const { target } = preprocessing as { target?: Label };
  if (target === undefined) return undefined;
  const isSound =
    isTarget(target) &&
    target.task === 'classification' &&
    range(columns.length + 1).includes(target.position);
  if (!isSound) throw damaged('its target is not valid');
  return target;
}

export function readTableNetwork(file: ModelFile): FittedNetwork {
  const missing = SUMMARY_FIELDS.find((name) => file.summary[name] === undefined);
  if (missing) throw file.damaged(`its summary has no ${missing}`);
  const [coding, label, hidden] = [readCoding(file), readLabel(file), widthsOf(file.summary)];
  const classes = label?.classes.length;
  const means = Float32Array.from(file.tensor('means', [coding.units.size]));
  // Before a network of that size is made.
  const sizes = [coding.units.size, ...hidden];
  for (const [i, width] of hidden.entries()) {
    if (i < hidden.length - 1) file.tensor(`layers.${i}.weight`, [sizes[i], width]);
    else file.tensor('top.weight', [sizes[i] + (classes ?? 0), width]);
  }
  const anchors = Float32Array.from(
    file.tensor('anchors', [file.shapes.anchors?.[0] || 1, sizes[hidden.length]]),
  );
  const network = beliefNetwork({ key: key(0), visible: coding.units, hidden, classes });
  try {
    for (const [name, variable] of keptParameters(network)) {
      const values = Float32Array.from(file.tensor(name, variable.shape));
      tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
    }
  } catch (error) {
    network.dispose();
    throw error;
  }
  return { coding, label, network, means, anchors };
}
