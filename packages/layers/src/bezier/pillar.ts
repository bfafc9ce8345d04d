import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { type ActivationChoice, requireActivation } from '../activations.js';
import { requireWidth } from '../linear.js';
import { mlp, requireWidths } from '../mlp.js';
import { defineModule } from '../module.js';
import { cubicCurve, type PreActivations } from './curve.js';

/** The options of {@link pillarBezier}. */
export interface PillarBezierOptions extends PreActivations {
  key: Key;
  features: number;
  /** The widths of a pillar's hidden layers. Default `[features, features]`. */
  hidden?: readonly number[];
  /** After each layer of a pillar, the last included. Default `silu`. */
  activation?: ActivationChoice;
}

/** What a pillar activation may read besides its input. */
export interface PillarContext extends ForwardContext {
  /** Four tensors shaped like x, such as an earlier layer's `controlPoints`. Each multiplies one pillar's input. */
  readonly gates?: readonly tf.Tensor[];
}

/** A Bézier activation whose control points come from four MLPs. */
export interface PillarBezier extends Module<PillarContext> {
  /** What the four pillars give. */
  controlPoints(x: tf.Tensor, context?: PillarContext): tf.Tensor[];
}

const NAME = 'pillarBezier';

/**
 * B(σ(x)), a cubic Bézier curve whose control point k is pillarₖ(σ(x)). The four MLPs are named `pillars.0` and so on.
 * It keeps the shape `[..., features]`.
 */
export function pillarBezier(options: PillarBezierOptions): PillarBezier {
  const { key, features, hidden = [features, features], activation = 'silu', ...rest } = options;
  requireKey(NAME, key);
  requirePositiveCount(NAME, { features });
  requireWidths(NAME, { hidden });
  requireActivation(NAME, { activation });
  const curve = cubicCurve(NAME, rest);
  const pillars = split(key, 4).map((source) =>
    mlp({
      key: source,
      inputs: features,
      hidden,
      outputs: features,
      activation,
      outputActivation: activation,
    }),
  );

  const controlPoints = (x: tf.Tensor, { gates }: PillarContext = {}): tf.Tensor[] => {
    requireWidth(NAME, x, features, 'features');
    const given = [gates ?? []].flat().map(describeValue);
    if (gates && (given.length !== 4 || given.some((form) => form !== describeValue(x)))) {
      throw new ThalwegError(
        `${NAME}: gates must be a list of 4 tensors, each ${describeValue(x)}, got ${given.length}: ${given.join('; ')}.`,
      );
    }
    return tf.tidy(() => {
      const bounded = tf.sigmoid(x);
      return pillars.map((pillar, k) => pillar.forward(gates ? tf.mul(bounded, gates[k]) : bounded));
    });
  };
  const module = defineModule<PillarContext>({ pillars }, (x, context) =>
    curve(x, controlPoints(x, context)),
  );
  return Object.assign(module, { controlPoints });
}
