import * as tf from '@tensorflow/tfjs-core';
import { type Owner, owner, ThalwegError } from '@thalweg/core';
import { requireFraction, requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { foldIn } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { crossEntropy, requireClasses } from '../labels/class-labels.js';
import { logisticRegression } from '../labels/logistic-regression.js';
import { requireRows } from '../machine.js';
import { unitsOf } from '../rbm.js';
import { contrastOf, type RbmObjectiveOptions } from '../training/objective.js';
import type { Units } from '../units/units.js';
import type { BeliefNetworkOptions } from './belief-network.js';
import {
  building,
  type DeepLayer,
  type DeepNetwork,
  deepLayer,
  meansAbove,
  readHidden,
  tie,
} from './layer.js';
import { masked } from './mask.js';
import {
  contrastTerm,
  costTerm,
  labelsOf,
  parametersAt,
  sumOf,
  type TrainingPhase,
  weightsFor,
} from './phase.js';

/** The options of {@link asymmetricNetwork}. */
export interface AsymmetricNetworkOptions extends Omit<BeliefNetworkOptions, 'hidden' | 'classes'> {
  /** The hidden layers from the data up, as the way up computes them. */
  hidden: readonly (Units | number)[];
  /** Each hidden layer but the last as the layer above explains it: units of its size. Default those of `hidden`. */
  topDown?: readonly (Units | number)[];
  classes: number;
}

/** The options of {@link AsymmetricNetwork.greedyPhases}. */
export interface DenoisingPhaseOptions extends RbmObjectiveOptions {
  /** The share of a layer's inputs that is set to 0 before they are encoded. Default 0.25. */
  maskedShare?: number;
  /** The weight of the autoencoder's loss: one number, or one for each hidden layer. Default 1. */
  reconstructionWeight?: number | readonly number[];
  /** The same for `rbmObjective`, which the remaining options are for. Default 0. */
  contrastWeight?: number | readonly number[];
}

/** The penalties on an asymmetric network's output weights, in fine-tuning. */
export interface OutputPenalties {
  /** Adds l1 Σ|W| of the output layer to the loss. Default 0. */
  l1?: number;
  /** Adds ½ l2 ΣW² of the output layer. Default 0. */
  l2?: number;
}

/** A classifier of layers that each have a way up and a way down. */
export interface AsymmetricNetwork extends DeepNetwork {
  readonly layers: readonly DeepLayer[];
  readonly classes: number;
  /** Each layer in turn learns the means below it: as a denoising autoencoder, as an RBM, or as both at once. */
  greedyPhases(options?: DenoisingPhaseOptions): TrainingPhase[];
  /** The way up and the output layer learn the labels, by the gradient of the cross-entropy. */
  fineTuningPhase(options?: OutputPenalties): TrainingPhase;
}

type Parts = Pick<AsymmetricNetwork, 'layers' | 'parameters'>;

const NAME = 'asymmetricNetwork';

function readTopDown(upward: readonly Units[], topDown: readonly (Units | number)[]): Units[] {
  const sizes = upward.map(({ size }) => size);
  const units = Array.isArray(topDown)
    ? topDown.map((layer, i) => unitsOf(NAME, `topDown[${i}]`, layer))
    : undefined;
  const given = units?.map(({ size }) => size);
  if (units && `${given}` === `${sizes}`) return units;
  throw new ThalwegError(
    `${NAME}: topDown must list units of sizes [${sizes}], for each hidden layer but the last, got ${given ? `[${given}]` : describeValue(topDown)}.`,
  );
}

function greedyPhases(network: Parts, options: DenoisingPhaseOptions): TrainingPhase[] {
  const caller = 'greedyPhases';
  const { maskedShare = 0.25, reconstructionWeight = 1, contrastWeight = 0, ...contrast } = options;
  const { layers } = network;
  contrastOf(caller, contrast);
  requireFraction(caller, { maskedShare });
  const denoising = weightsFor(caller, 'reconstructionWeight', reconstructionWeight, layers.length);
  const contrasting = weightsFor(caller, 'contrastWeight', contrastWeight, layers.length);
  if (!contrasting.some(Boolean)) requireNoOtherOptions(`${caller} with no contrastWeight`, contrast);
  if (!denoising.some(Boolean) && options.maskedShare !== undefined)
    throw new ThalwegError(`${caller}: maskedShare needs a reconstructionWeight above 0.`);

  return layers.map(({ up, down, forward }, depth) => {
    const inputOf = (data: tf.Tensor): tf.Tensor => meansAbove(layers.slice(0, depth), data);
    const denoise = costTerm('reconstructionLoss', denoising[depth], (key, { data }) => {
      const input = inputOf(data);
      const activation = down.visibleActivation(forward(masked(key, input, maskedShare)));
      return tf.mean(down.visible.negativeLogLikelihood(input, activation));
    });
    const terms = [
      ...(denoising[depth] > 0 ? [denoise] : []),
      ...(contrasting[depth] > 0
        ? [contrastTerm(up, (_, { data }) => inputOf(data), contrast, contrasting[depth])]
        : []),
    ];
    if (terms.length === 0) {
      throw new ThalwegError(
        `${caller}: layer ${depth + 1} would learn nothing. Give it a reconstructionWeight or a contrastWeight above 0.`,
      );
    }
    return {
      name: `layer ${depth + 1}`,
      parameters: parametersAt(network, [`layers.${depth}`]),
      objective: sumOf(terms),
      takes: { visible: layers[0].up.visible },
      // A layer that is an RBM alone has one matrix.
      finish: () => tie(denoising[depth] > 0 ? [] : [layers[depth]]),
    };
  });
}

/**
 * A deep classifier whose layers are pre-trained one by one. Each explains its input with top-down units, biases and
 * weights of its own, so a layer may be of one kind on the way up and of another on the way down.
 */
export function asymmetricNetwork(options: AsymmetricNetworkOptions): AsymmetricNetwork {
  const { key, visible: lowest, hidden, topDown, classes, weightScale = 0.1, data, ...rest } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  requireClasses(NAME, classes);
  const visible = unitsOf(NAME, 'visible', lowest);
  const above = readHidden(NAME, hidden);
  const below = [visible, ...readTopDown(above.slice(0, -1), topDown ?? above.slice(0, -1))];
  const layers = building((keep) =>
    above.map((units, depth) =>
      keep(
        deepLayer({
          key: foldIn(key, depth),
          visible: below[depth],
          hidden: units,
          weightScale,
          data: depth === 0 ? data : undefined,
        }),
      ),
    ),
  );
  const output = logisticRegression(above[above.length - 1].size, classes);
  const features = (caller: string, x: tf.Tensor): tf.Tensor => {
    requireRows(caller, x, 'visible', visible);
    return meansAbove(layers, x);
  };
  const module = defineModule({ layers, output }, (x) => features('encode', x));

  const fineTuningPhase = ({ l1 = 0, l2 = 0, ...others }: OutputPenalties = {}): TrainingPhase => {
    requireNoOtherOptions('fineTuningPhase', others);
    requireNonNegative('fineTuningPhase', { l1, l2 });
    const { weight } = output.parameters;
    const upward = layers.flatMap((_, i) => [`layers.${i}.weight`, `layers.${i}.hiddenBias`]);
    return {
      name: 'fine-tuning',
      parameters: parametersAt(module, [...upward, 'output']),
      objective: sumOf([
        costTerm('labelLoss', 1, (_, batch) =>
          crossEntropy(output.forward(module.forward(batch.data)), labelsOf(batch)),
        ),
        costTerm('penalty', 1, () =>
          tf.sum(tf.add(tf.mul(l1, tf.abs(weight)), tf.mul(l2 / 2, tf.square(weight)))),
        ),
      ]),
      takes: { visible, classes },
      finish: () => {},
    };
  };
  const network: Omit<AsymmetricNetwork, keyof Owner> = {
    parameters: module.parameters,
    encode: module.forward,
    layers,
    classes,
    greedyPhases: (given = {}) => greedyPhases({ layers, parameters: module.parameters }, given),
    fineTuningPhase,
    labelLogits: (x) => tf.tidy(() => output.forward(features('labelLogits', x))),
    labelProbabilities: (x) => tf.tidy(() => output.labelProbabilities(features('labelProbabilities', x))),
    reconstruct: (x) =>
      tf.tidy(() => layers.reduceRight((h, { down }) => down.visibleMean(h), features('reconstruct', x))),
  };
  return owner(network, module.dispose);
}
