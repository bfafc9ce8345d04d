// What the architectures are written in: steps, and a kit that makes the layers behind them.
import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { activation, childContext, dropout, linear } from '@thalweg/layers';
import { averagePool, maxPool } from '@thalweg/layers/convolution';
import { foldIn } from '@thalweg/tensor';
import type { Hold } from '../../build.js';
import { positions } from '../../lists.js';
import { describeEdges } from '../edges.js';
import { createLayer } from '../layer.js';
import { termCount } from '../sums.js';
import type { ConvKanDescription } from './description.js';

/** One forward pass, and what it collects on the way. */
export interface Pass {
  readonly context: ForwardContext;
  readonly sideOutputs: tf.Tensor[];
  readonly imbalances: tf.Tensor[];
}

export type Step = (x: tf.Tensor, pass: Pass) => tf.Tensor;

export interface Window {
  readonly kernelSize?: number;
  readonly stride?: number;
  readonly dilation?: number;
  readonly groups?: number;
}

export interface Kit {
  /** All that the kit has made, in order. */
  readonly layers: readonly Module[];
  /** Whether any layer so far is in groups. */
  hasGroups: boolean;
  /** A KAN convolution. */
  kan(inputs: number, outputs: number, window?: Window): Step;
  /** An affine map of the channels. */
  linear(inputs: number, outputs: number): Step;
  /** Halves each side. */
  pool(kind: 'max' | 'average'): Step;
  /** From features to the network's outputs: at each position, or with `pooled` for their mean. */
  head(inputs: number, pooled: boolean): Step;
}

const MOST_COEFFICIENTS = 2 ** 26;

export const chain =
  (...steps: readonly Step[]): Step =>
  (x, pass) =>
    steps.reduce((h, step) => step(h, pass), x);

export const meanOverSpace = (x: tf.Tensor): tf.Tensor => tf.mean(x, positions(x.rank - 1).slice(1));

export function createKit(caller: string, key: Key, description: ConvKanDescription, hold: Hold): Kit {
  const { dimensions, kernelSize, groups, outputs } = description;
  const { edges } = describeEdges(caller, description);
  const layers: Module[] = [];
  const stepOf = (module: Module): Step => {
    const place = layers.length;
    return (x, { context }) => module.forward(x, childContext(context, place));
  };
  const add = (make: (layerKey: Key) => Module): Step => {
    layers.push(hold(make(foldIn(key, layers.length))));
    return stepOf(layers[layers.length - 1]);
  };
  let coefficients = 0;
  const kit: Kit = {
    layers,
    hasGroups: false,
    kan(inputs, width, own) {
      const window = { dimensions, inputs, outputs: width, kernelSize, groups, ...own };
      kit.hasGroups ||= window.groups > 1;
      coefficients += (termCount(edges) * window.kernelSize ** dimensions * inputs * width) / window.groups;
      if (coefficients > MOST_COEFFICIENTS) {
        throw new ThalwegError(
          `${caller}: a network holds at most ${MOST_COEFFICIENTS} coefficients, and this has ${Math.round(coefficients)} by its layer ${layers.length + 1}. Use fewer channels, blocks or terms.`,
        );
      }
      return add((layerKey) => createLayer(caller, edges, { key: layerKey, ...window }));
    },
    linear: (inputs, width) => add((own) => linear({ key: own, inputs, outputs: width })),
    pool: (kind) => stepOf((kind === 'max' ? maxPool : averagePool)({ dimensions })),
    head: (inputs, pooled) =>
      chain(
        // A layer that ends in instance norm has a mean of 0, whatever it reads.
        ...(pooled && edges.activation === 'identity' ? [activation('silu')] : []),
        ...(pooled ? [meanOverSpace] : []),
        ...(description.dropout > 0 ? [stepOf(dropout({ rate: description.dropout }))] : []),
        kit.linear(inputs, outputs),
      ),
  };
  return kit;
}
