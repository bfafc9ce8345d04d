import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Owner, owner, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { foldIn, split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { oneHot, readLabels, requireClasses } from '../labels/class-labels.js';
import { labeledRbm } from '../labels/labeled-rbm.js';
import { logisticRegression } from '../labels/logistic-regression.js';
import { requireRows } from '../machine.js';
import type { GibbsOptions, Readout } from '../passes.js';
import { type RbmOptions, rbm, unitsOf } from '../rbm.js';
import type { Rows } from '../rows.js';
import type { Units } from '../units/units.js';
import {
  type FineTuningOptions,
  fineTuningPhase,
  type GreedyOptions,
  greedyPhases,
} from './belief-phases.js';
import { type BoundOptions, boundOf } from './bound.js';
import { building, type DeepNetwork, deepLayer, readHidden, statesDownward } from './layer.js';
import type { TrainingPhase } from './phase.js';
import { type BeliefStack, classLogits, echo, featuresOf, topMeans } from './stack.js';

/** The options of {@link beliefNetwork}. */
export interface BeliefNetworkOptions extends Pick<RbmOptions, 'key' | 'visible' | 'weightScale' | 'data'> {
  /** The hidden layers from the data up: units, or numbers of Bernoulli ones. The last is the top machine's. */
  hidden: readonly (Units | number)[];
  /** With this many classes, a label is joined to the top machine's visible layer. Default none. */
  classes?: number;
}

/** The options of {@link BeliefNetwork.generate}. */
export interface BeliefGenerateOptions extends Omit<GibbsOptions, 'clamped'> {
  /** A class for each row, at which its label is held. Default none, and a free label. */
  labels?: VectorLike;
}

/** p(x, h) = p(x | h₁) p(h₁ | h₂) … p(top machine). */
export interface BeliefNetwork extends BeliefStack, DeepNetwork {
  /** Each machine in turn learns draws of the layer below it, by `rbmObjective`. */
  greedyPhases(options?: GreedyOptions): TrainingPhase[];
  /** All layers learn at once. */
  fineTuningPhase(options?: FineTuningOptions): TrainingPhase;
  /** Draws each directed layer in turn, down from rows of the top machine's visible layer. */
  descend(key: Key, top: tf.Tensor, options?: Pick<GibbsOptions, 'output'>): tf.Tensor;
  /** Runs a Gibbs chain in the top machine for each row, and descends from its end. */
  generate(key: Key, count: number, options?: BeliefGenerateOptions): tf.Tensor;
  /** For each row, an estimate whose mean is a lower bound on its log density. With one hidden layer it is exact. */
  logLikelihoodBound(key: Key, data: Rows, options: BoundOptions): tf.Tensor;
}

const NAME = 'beliefNetwork';

function descend(stack: BeliefStack, key: Key, top: tf.Tensor, output: Readout): tf.Tensor {
  const [lowest, ...upper] = stack.layers;
  const features = featuresOf(stack, top);
  if (!lowest) return features;
  const [upperKey, lowestKey] = split(key);
  const activation = lowest.down.visibleActivation(statesDownward(upperKey, upper, features)[0]);
  const { visible } = lowest.down;
  return output === 'sample' ? visible.sample(lowestKey, activation) : visible[output](activation);
}

function generate(stack: BeliefStack, key: Key, count: number, options: BeliefGenerateOptions): tf.Tensor {
  const { labels, steps = 1000, temperature, output = 'sample', ...rest } = options;
  const { top, layers, classes } = stack;
  requireNoOtherOptions('generate', rest);
  requireKey('generate', key);
  requireCount('generate', { count });
  requireOneOf(['sample', 'mean', 'mode'])('generate', { output });
  const [startKey, chainKey, downKey] = split(key, 3);
  const chain = { steps, temperature, output: layers.length > 0 ? 'sample' : output } as const;
  if (labels === undefined) return descend(stack, downKey, top.generate(chainKey, count, chain), output);
  if (!classes)
    throw new ThalwegError('generate: the network has no classes, so it takes no labels. Leave them out.');

  const held = oneHot(tf.tensor1d(readLabels('generate', labels, count, classes)), classes);
  const features = featuresOf(stack, top.sampleVisible(startKey, tf.zeros([count, top.hidden.size])));
  const clamped = tf.greaterEqual(tf.range(0, top.visible.size), top.visible.size - classes);
  const ends = top.gibbs(chainKey, tf.concat([features, held], 1), { ...chain, clamped });
  return descend(stack, downKey, ends, output);
}

/** A deep belief network: an RBM on top of directed layers, each of which begins as an RBM too. */
export function beliefNetwork(options: BeliefNetworkOptions): BeliefNetwork {
  const { key, visible: lowest, hidden, classes, weightScale, data, ...rest } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  if (classes !== undefined) requireClasses(NAME, classes);
  const visible = unitsOf(NAME, 'visible', lowest);
  const units = [visible, ...readHidden(NAME, hidden)];
  const machineAt = (depth: number): RbmOptions => ({
    key: foldIn(key, depth),
    visible: units[depth],
    hidden: units[depth + 1],
    weightScale,
    data: depth === 0 ? data : undefined,
  });
  const parts = building((keep) => {
    const layers = hidden.slice(1).map((_, depth) => keep(deepLayer(machineAt(depth))));
    const highest = machineAt(layers.length);
    const top = keep(classes ? labeledRbm({ ...highest, classes }) : rbm(highest));
    const regressions = classes ? layers.map(({ up }) => logisticRegression(up.hidden.size, classes)) : [];
    return { layers, top, regressions };
  });

  const checked = (caller: string, x: tf.Tensor): tf.Tensor => {
    requireRows(caller, x, 'visible', visible);
    return x;
  };
  const module = defineModule(parts, (x) => topMeans(stack, checked('encode', x)));
  const stack: BeliefStack = { ...parts, visible, classes, parameters: module.parameters };
  const logits = (caller: string, x: tf.Tensor): tf.Tensor => {
    if (classes) return classLogits(stack, checked(caller, x));
    throw new ThalwegError(`${caller}: the network has no labels. Build it with classes.`);
  };
  const network: Omit<BeliefNetwork, keyof Owner> = {
    ...stack,
    encode: module.forward,
    greedyPhases: (given) => greedyPhases(stack, given),
    fineTuningPhase: (given) => fineTuningPhase(stack, given),
    labelLogits: (x) => tf.tidy(() => logits('labelLogits', x)),
    labelProbabilities: (x) => tf.tidy(() => tf.softmax(logits('labelProbabilities', x))),
    reconstruct: (x) => tf.tidy(() => visible.mean(echo(stack, checked('reconstruct', x)))),
    descend(source, top, { output = 'sample', ...others } = {}) {
      requireNoOtherOptions('descend', others);
      requireKey('descend', source);
      requireOneOf(parts.layers.length > 0 ? ['sample', 'mean', 'mode'] : ['sample'])('descend', { output });
      requireRows('descend', top, 'visible', parts.top.visible);
      return tf.tidy(() => descend(stack, source, top, output));
    },
    generate: (source, count, given = {}) => tf.tidy(() => generate(stack, source, count, given)),
    logLikelihoodBound: boundOf(stack),
  };
  return owner(network, module.dispose);
}
