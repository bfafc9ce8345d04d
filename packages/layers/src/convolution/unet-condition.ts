// What a U-Net is told besides its input, and how that becomes one vector for each example.
import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireCount } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { sinusoidalPositions } from '../attention/positions.js';
import { requireGiven } from '../conditioning/modulation.js';
import { embedding, requireIndices } from '../embedding.js';
import { mlp } from '../mlp.js';
import { defineModule } from '../module.js';
import { silu } from '../silu.js';

/** What a U-Net is conditioned on. */
export interface UnetInputs {
  /** Whether the context has a `time`. Default false. */
  time?: boolean;
  /** How many classes there are, if the context's `condition` is a class. Default 0. */
  classes?: number;
  /** How many numbers the context's `condition` has, if it is numbers. Default 0. */
  conditions?: number;
  /** The channels of the context's `field`, which is joined to the input. Default 0. */
  fieldChannels?: number;
}

/** What a U-Net may read besides its input. */
export interface UnetContext extends ForwardContext, Pick<Conditioning, 'condition' | 'field'> {
  /** `[batch]`, from 0 to 1. */
  readonly time?: tf.Tensor;
}

const TIME_FEATURES = 32;

/** The frequencies fall from this to about 1, in radians for each unit of time. */
const TIME_SCALE = 100;

export function requireInputs({ time, classes, conditions, fieldChannels }: Required<UnetInputs>): void {
  requireBoolean('unet', { time });
  requireCount('unet', { classes, conditions, fieldChannels });
  if (classes > 0 && conditions > 0) {
    throw new ThalwegError(
      'unet: a condition is a class or numbers, so give classes or conditions. For both, put the class among the numbers, one-hot.',
    );
  }
}

/** Refuses a context that lacks what the network was built for, or has more. */
export function requireContext(
  inputs: Required<UnetInputs>,
  x: tf.Tensor,
  context: UnetContext & Conditioning,
): void {
  const { time, classes, conditions, fieldChannels } = inputs;
  const [count] = x.shape;
  const remedies = {
    time: !time && 'Build it with `time: true`',
    condition: classes + conditions === 0 && 'Build it with classes or conditions',
    field: fieldChannels === 0 && 'Build it with fieldChannels',
    memory: 'Pool the tokens into a condition',
    mask: 'Join it to the field',
  };
  for (const [name, remedy] of Object.entries(remedies)) {
    if (remedy && context[name as keyof typeof remedies] !== undefined)
      throw new ThalwegError(
        `unet: the context has a ${name}, which this network does not take. ${remedy}, or leave it out.`,
      );
  }
  if (time) requireGiven('unet', 'time', context.time, [count]);
  if (conditions > 0) requireGiven('unet', 'condition', context.condition, [count, conditions]);
  if (fieldChannels > 0) requireGiven('unet', 'field', context.field, x.shape.with(-1, fieldChannels));
  if (classes > 0) {
    requireGiven('unet', 'condition', context.condition, [count], 'int32');
    requireIndices('unet', context.condition, classes);
  }
}

/** silu(`time`(sinusoids of the time) + `condition`(the class or the numbers)), as `[batch, features]`. */
export function conditionEncoder(
  key: Key,
  { time: hasTime, classes, conditions }: Required<UnetInputs>,
  features: number,
): Module<UnetContext> | undefined {
  if (!hasTime && classes + conditions === 0) return undefined;
  const [timeKey, conditionKey] = split(key);
  const encode = (own: Key, inputs: number): Module | undefined =>
    inputs > 0 ? mlp({ key: own, inputs, hidden: [features], outputs: features }) : undefined;
  const time = encode(timeKey, hasTime ? TIME_FEATURES : 0);
  const condition =
    classes > 0
      ? embedding({ key: conditionKey, count: classes, features })
      : encode(conditionKey, conditions);
  return defineModule<UnetContext>({ time, condition }, (_, context) => {
    const terms = [
      time?.forward(
        sinusoidalPositions(tf.mul(context.time as tf.Tensor, TIME_SCALE), TIME_FEATURES, {
          base: TIME_SCALE,
        }),
      ),
      condition?.forward(context.condition as tf.Tensor),
    ];
    return silu(terms.filter((term) => term !== undefined).reduce((sum, term) => tf.add(sum, term)));
  });
}
