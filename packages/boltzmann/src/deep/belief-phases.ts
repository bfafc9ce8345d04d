import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { crossEntropy } from '../labels/class-labels.js';
import { contrastOf, type RbmObjectiveOptions } from '../training/objective.js';
import { meansAbove, tie } from './layer.js';
import {
  contrastTerm,
  costTerm,
  labelsOf,
  parametersAt,
  sumOf,
  type Term,
  type TrainingPhase,
  weightsFor,
} from './phase.js';
import { type BeliefStack, classLogits, drawInput, echo } from './stack.js';
import { wakeSleepTerm } from './wake-sleep.js';

/** The options of {@link BeliefNetwork.greedyPhases}. */
export interface GreedyOptions extends RbmObjectiveOptions {
  /**
   * Adds this much of the label's cross-entropy to a layer's loss: one number, or one for each hidden layer. It needs
   * classes. Default 0.
   */
  supervisedWeight?: number | readonly number[];
}

/** How a belief network's layers are trained together. */
export type FineTuningMethod = 'gradient' | 'contrastiveDivergence' | 'wakeSleep';

/** The options of {@link BeliefNetwork.fineTuningPhase}. */
export interface FineTuningOptions extends RbmObjectiveOptions {
  /** Default `gradient` with classes, which takes no other option, and `wakeSleep` without. */
  method?: FineTuningMethod;
  /** Adds this much of −log p(y | x), whose gradient goes through every layer. It needs classes. Default 0. */
  supervisedWeight?: number;
}

function requireClassesFor(caller: string, { classes }: BeliefStack, weights: readonly number[]): void {
  if (classes || weights.every((weight) => weight === 0)) return;
  throw new ThalwegError(`${caller}: supervisedWeight needs labels. Build the network with classes.`);
}

/** The paths of machine `depth` as an RBM, without its way down. */
function machinePaths({ layers }: BeliefStack, depth: number): string[] {
  if (depth === layers.length) return ['top'];
  return Object.keys(layers[depth].up.parameters).map((name) => `layers.${depth}.${name}`);
}

function machineTerm(stack: BeliefStack, depth: number, options: RbmObjectiveOptions): Term {
  const machine = stack.layers[depth]?.up ?? stack.top;
  return contrastTerm(machine, (key, batch) => drawInput(stack, depth, key, batch), options);
}

/** The cross-entropy of machine `depth`: through its logistic regression, or for the top exactly. None at weight 0. */
function labelTerms(stack: BeliefStack, depth: number, weight: number): Term[] {
  const { layers, regressions } = stack;
  const logits = (data: tf.Tensor): tf.Tensor =>
    depth === layers.length
      ? classLogits(stack, data)
      : regressions[depth].forward(meansAbove(layers.slice(0, depth + 1), data));
  if (weight === 0) return [];
  return [costTerm('labelLoss', weight, (_, batch) => crossEntropy(logits(batch.data), labelsOf(batch)))];
}

function depthsOf({ layers }: BeliefStack): number[] {
  return [...layers.keys(), layers.length];
}

export function greedyPhases(stack: BeliefStack, options: GreedyOptions = {}): TrainingPhase[] {
  const { supervisedWeight = 0, ...contrast } = options;
  contrastOf('greedyPhases', contrast);
  const { layers, visible, classes } = stack;
  const weights = weightsFor('greedyPhases', 'supervisedWeight', supervisedWeight, layers.length + 1);
  requireClassesFor('greedyPhases', stack, weights);
  return weights.map((weight, depth) => ({
    name: `layer ${depth + 1}`,
    parameters: parametersAt(stack, [
      ...machinePaths(stack, depth),
      ...(weight > 0 ? [`regressions.${depth}`] : []),
    ]),
    objective: sumOf([machineTerm(stack, depth, contrast), ...labelTerms(stack, depth, weight)]),
    takes: { visible, classes },
    finish: () => tie(layers.slice(depth, depth + 1)),
  }));
}

/** What a method of fine-tuning minimises and what it changes, and whether the way down then follows the way up. */
type Method = (
  stack: BeliefStack,
  options: RbmObjectiveOptions,
) => { terms: Term[]; paths: string[]; isTied?: boolean };

const METHODS: Readonly<Record<FineTuningMethod, Method>> = {
  gradient(stack) {
    const { layers, top, classes } = stack;
    if (classes) {
      const upward = layers.flatMap((_, i) => [`layers.${i}.weight`, `layers.${i}.hiddenBias`]);
      const paths = [...upward, 'top.weight', 'top.visibleBias', 'top.hiddenBias'];
      return { terms: labelTerms(stack, layers.length, 1), paths };
    }
    const { visible } = layers[0]?.down ?? top;
    const reconstruction = costTerm('reconstructionLoss', 1, (_, { data }) =>
      tf.mean(visible.negativeLogLikelihood(data, echo(stack, data))),
    );
    return { terms: [reconstruction], paths: ['layers', 'top'] };
  },
  contrastiveDivergence: (stack, options) => ({
    terms: depthsOf(stack).map((depth) => machineTerm(stack, depth, options)),
    paths: depthsOf(stack).flatMap((depth) => machinePaths(stack, depth)),
    isTied: true,
  }),
  wakeSleep: (stack, options) => ({
    terms: [stack.layers.length > 0 ? wakeSleepTerm(stack, options) : machineTerm(stack, 0, options)],
    paths: ['layers', 'top'],
  }),
};

export function fineTuningPhase(stack: BeliefStack, options: FineTuningOptions = {}): TrainingPhase {
  const caller = 'fineTuningPhase';
  const { layers, visible, classes } = stack;
  const { method = classes ? 'gradient' : 'wakeSleep', ...others } = options;
  const { supervisedWeight = 0, ...contrast } = others;
  requireOneOf(Object.keys(METHODS))(caller, { method });
  if (method === 'gradient') requireNoOtherOptions(`${caller} by gradient`, others);
  contrastOf(caller, contrast);
  requireNonNegative(caller, { supervisedWeight });
  requireClassesFor(caller, stack, [supervisedWeight]);
  const { terms, paths, isTied } = METHODS[method](stack, contrast);
  return {
    name: 'fine-tuning',
    parameters: parametersAt(stack, paths),
    objective: sumOf([...terms, ...labelTerms(stack, layers.length, supervisedWeight)]),
    takes: { visible, classes },
    finish: () => tie(isTied ? layers : []),
  };
}
