import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { defineModule } from '@thalweg/layers';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { build } from '../../build.js';
import { requireObject } from '../../check.js';
import { requireImages } from '../images.js';
import { type ConvKanChoice, type ConvKanDescription, describeConvKan } from './description.js';
import { createKit, type Pass } from './kit.js';
import { ARCHITECTURES } from './table.js';

/** The options of {@link convKan}. */
export type ConvKanOptions = ConvKanChoice & { readonly key: Key };

/** What `forward` gives, with what else a loss can use. */
export type ConvKanResult = {
  readonly output: tf.Tensor;
  /** For `u2net`: each level's own output, shaped like `output`. Otherwise none. */
  readonly sideOutputs: tf.Tensor[];
  /** For `mixture`: a scalar that is 1 if the batch uses all experts alike, and grows as it favours some. Otherwise 0. */
  readonly imbalance: tf.Tensor;
};

/** A network of convolutional KAN layers. */
export interface ConvKan extends Module {
  readonly description: ConvKanDescription;
  /** The shortest side that an image may have. */
  readonly minSize: number;
  run(x: tf.Tensor, context?: ForwardContext): ConvKanResult;
}

/** One position must be left after all the halvings, or two for an instance norm. */
function minSizeOf({ architecture, channels, norm }: ConvKanDescription): number {
  const halvings = Math.max(0, channels.length - (architecture === 'simple' ? 2 : 1));
  return 2 ** halvings * (norm === 'instance' ? 2 : 1);
}

export function createConvKan(caller: string, key: Key, choice: ConvKanChoice): ConvKan {
  const description = describeConvKan(caller, choice);
  const { architecture, dimensions, inputs, channels } = description;
  const minSize = minSizeOf(description);
  return build((hold) => {
    const kit = createKit(caller, key, description, hold);
    const body = ARCHITECTURES[architecture](kit, description);
    if (description.groups > 1 && !kit.hasGroups) {
      throw new ThalwegError(
        `${caller}: groups applies to the layers after the first, and this ${architecture} has none. Add channels or blocks, or leave it out.`,
      );
    }

    function run(x: tf.Tensor, context: ForwardContext = {}): ConvKanResult {
      requireImages('convKan', x, dimensions, inputs);
      const size = x.shape.slice(1, -1);
      if (Math.min(...size) < minSize) {
        throw new ThalwegError(
          `convKan: ${architecture} with channels [${channels.join(', ')}] needs images of at least ${size.map(() => minSize).join('×')}, ` +
            `got ${size.join('×')} in ${describeValue(x)}. Use larger images, or fewer stages of channels.`,
        );
      }
      return tf.tidy(() => {
        const pass: Pass = { context, sideOutputs: [], imbalances: [] };
        const output = body(x, pass);
        const imbalance = pass.imbalances.length > 0 ? tf.mean(tf.stack(pass.imbalances)) : tf.scalar(0);
        return { output, sideOutputs: pass.sideOutputs, imbalance };
      });
    }
    const module = defineModule({ layers: kit.layers }, (x, context) => run(x, context).output);
    return Object.assign(module, { description, minSize, run });
  });
}

/**
 * A network of `convKanLayer`s over one basis. It maps `[batch, ...space, inputs]` to `[batch, outputs]`, or for `unet`
 * and `u2net` to `[batch, ...space, outputs]`.
 */
export function convKan(options: ConvKanOptions): ConvKan {
  requireObject('convKan', 'options', options);
  const { key, ...choice } = options;
  requireKey('convKan', key);
  return createConvKan('convKan', key, choice);
}
