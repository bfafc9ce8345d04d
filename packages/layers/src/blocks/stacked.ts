import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { requireFinite, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import type { ActivationChoice } from '../activations.js';
import { type MlpOptions, namedMlp, requireWidths } from '../mlp.js';
import { defineModule, parameter } from '../module.js';
import { type Block, type BlockInput, type BlockOptions, blockBuilder, joinInputs } from './block.js';

/** The options of {@link stackedMlp}. */
export interface StackedMlpOptions extends BlockOptions {
  /** The hidden widths of the first network. Default [20, 20]. */
  hidden?: readonly number[];
  /** How many corrections follow it. Default 3. */
  stages?: number;
  /** The hidden widths of each stage's linear network. Default [10, 10]. */
  linearHidden?: readonly number[];
  /** Those of its nonlinear network. Default [20, 20]. */
  nonlinearHidden?: readonly number[];
  /** Where each α starts. Default 0.1. */
  alpha?: number;
  /** Default `tanh`. */
  activation?: ActivationChoice;
}

/** Stages of MLPs, each of which corrects the one before. */
export interface StackedMlp extends Block {
  /** The prediction of the first network and then of each stage, to fit each to data of its own fidelity. */
  fidelities(x: BlockInput): tf.Tensor[];
}

const NAME = 'stackedMlp';

/**
 * y = first(x), and then y ← |α| nonlinear([x, y]) + (1 − |α|) linear(y) at each of `stages.0` and so on. Its penalty
 * includes Σ α⁴, which keeps a correction linear unless the data need more.
 */
export function stackedMlp(options: StackedMlpOptions): StackedMlp {
  const { own, makeLinear, wrap } = blockBuilder(NAME, options);
  const { key, inputs, outputs, bias } = options;
  const {
    hidden = [20, 20],
    stages: count = 3,
    linearHidden = [10, 10],
    nonlinearHidden = [20, 20],
    alpha = 0.1,
    activation = 'tanh',
    ...rest
  } = own;
  requireNoOtherOptions(NAME, rest);
  requireWidths(NAME, { hidden, linearHidden, nonlinearHidden });
  requirePositiveCount(NAME, { stages: count });
  requireFinite(NAME, { alpha });

  const network = (source: Key, settings: Omit<MlpOptions, 'key' | 'outputs'>): Module =>
    namedMlp(NAME, { key: source, outputs, activation, bias, ...settings }, { makeLinear });
  const [firstKey, ...keys] = split(key, 1 + 2 * count);
  const first = network(firstKey, { inputs, hidden });
  const stages = Array.from({ length: count }, (_, i) => {
    const parts = {
      linear: network(keys[2 * i], { inputs: outputs, hidden: linearHidden, activation: 'identity' }),
      nonlinear: network(keys[2 * i + 1], { inputs: inputs + outputs, hidden: nonlinearHidden }),
      alpha: parameter(() => tf.scalar(alpha)),
    };
    const stage = defineModule<{ x: tf.Tensor }>(parts, (y, { x }) => {
      const share = tf.abs(parts.alpha);
      const bent = parts.nonlinear.forward(tf.concat([x, y], -1));
      return tf.add(tf.mul(share, bent), tf.mul(tf.sub(1, share), parts.linear.forward(y)));
    });
    return {
      ...stage,
      penalty: (): tf.Scalar => tf.square(tf.square(parts.alpha as tf.Tensor as tf.Scalar)),
    };
  });

  const fidelities = (input: BlockInput): tf.Tensor[] =>
    tf.tidy(() => {
      const x = joinInputs(NAME, input);
      const predictions = [first.forward(x)];
      for (const [i, stage] of stages.entries()) predictions.push(stage.forward(predictions[i], { x }));
      return predictions;
    });
  const module = defineModule({ first, stages }, (x) => fidelities(x)[count]);
  return { ...wrap(module, ...stages), fidelities };
}
