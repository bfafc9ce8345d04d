import * as tf from '@tensorflow/tfjs-core';
import type { Owner } from '@thalweg/core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { defineModule, parameter } from '@thalweg/layers';
import { foldIn, stopGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import type { Machine } from '../machine.js';
import { type Rbm, type RbmOptions, rbm, unitsOf } from '../rbm.js';
import { prefixed, type Units, under } from '../units/units.js';

/** An RBM with a second matrix, `downWeight`, for the way down. `forward` gives the hidden means. */
export interface DeepLayer extends Module {
  /** Its `weight` and `hiddenBias` are the way up. */
  readonly up: Rbm;
  /** The same machine with `downWeight` for `weight`. */
  readonly down: Machine;
}

const MOST_LAYERS = 64;

export function readHidden(caller: string, hidden: readonly (Units | number)[]): Units[] {
  if (!Array.isArray(hidden) || hidden.length === 0 || hidden.length > MOST_LAYERS) {
    throw new ThalwegError(
      `${caller}: hidden must be a list of 1 to ${MOST_LAYERS} layers, such as [200, 100], got ${describeValue(hidden)}.`,
    );
  }
  return hidden.map((layer, i) => unitsOf(caller, `hidden[${i}]`, layer));
}

/** Calls `build` with a function that notes each module made, and disposes those if a later one is refused. */
export function building<Result>(build: (keep: <Part extends Module>(part: Part) => Part) => Result): Result {
  const made: Module[] = [];
  try {
    return build((part) => {
      made.push(part);
      return part;
    });
  } catch (error) {
    for (const part of made) part.dispose();
    throw error;
  }
}

/** What the visible units learn, such as deviations, belongs to the way down. So the sleep phase holds it constant. */
function recognizer(machine: Machine): Machine {
  return machine.withParameters(stopGradient(prefixed('visible', under('visible', machine.parameters))));
}

/** Both matrices start alike. */
export function deepLayer(options: RbmOptions): DeepLayer {
  const up = rbm(options);
  const downWeight = parameter(() => tf.clone(up.parameters.weight));
  const module = defineModule({ ...up.parameters, downWeight }, up.forward);
  return { ...module, up, down: up.withParameters({ weight: downWeight }) };
}

/** Makes the way down the transpose of the way up. */
export function tie(layers: readonly DeepLayer[]): void {
  for (const { parameters } of layers) parameters.downWeight.assign(parameters.weight);
}

export function meansAbove(layers: readonly DeepLayer[], data: tf.Tensor): tf.Tensor {
  return layers.reduce((below, layer) => layer.forward(below), data);
}

/** The data, and then a draw of each layer given the draw below it. */
export function statesUpward(key: Key, layers: readonly DeepLayer[], data: tf.Tensor): tf.Tensor[] {
  const states = [data];
  for (const [i, { up }] of layers.entries()) states.push(up.sampleHidden(foldIn(key, i), states[i]));
  return states;
}

/** A draw of each layer given the draw above it, listed from the bottom up, and then `top`. */
export function statesDownward(key: Key, layers: readonly DeepLayer[], top: tf.Tensor): tf.Tensor[] {
  const states = [top];
  for (let i = layers.length - 1; i >= 0; i--)
    states.unshift(layers[i].down.sampleVisible(foldIn(key, i), states[0]));
  return states;
}

/** −log p(states below the last | the last), for each row. It takes one layer or more. */
export function downwardCost(layers: readonly DeepLayer[], states: readonly tf.Tensor[]): tf.Tensor {
  return tf.addN(
    layers.map(({ down }, i) =>
      down.visible.negativeLogLikelihood(states[i], down.visibleActivation(states[i + 1])),
    ),
  );
}

/** −log q(states above the first | the first), for each row. It takes one layer or more. */
export function upwardCost(layers: readonly DeepLayer[], states: readonly tf.Tensor[]): tf.Tensor {
  return tf.addN(
    layers.map(({ up }, i) =>
      up.hidden.negativeLogLikelihood(states[i + 1], recognizer(up).hiddenActivation(states[i])),
    ),
  );
}

/** What every network of deep layers can do with rows of data. */
export interface DeepNetwork extends Pick<Module, 'parameters'>, Owner {
  /** The means of the last hidden layer, with no label. */
  encode(data: tf.Tensor): tf.Tensor;
  /** Passes means up through every layer, and down again by the top-down weights and units. */
  reconstruct(data: tf.Tensor): tf.Tensor;
  /** `[n, classes]`: means are passed up, and p(y | those) is the softmax of this. */
  labelLogits(data: tf.Tensor): tf.Tensor;
  labelProbabilities(data: tf.Tensor): tf.Tensor;
}
