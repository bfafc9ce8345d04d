// Networks that give one row of outputs for each image. The first layer has one group, since it reads the image.
import * as tf from '@tensorflow/tfjs-core';
import { positions } from '../../lists.js';
import type { ConvKanDescription } from './description.js';
import { chain, type Kit, type Step, type Window } from './kit.js';

export type Architect = (kit: Kit, description: ConvKanDescription) => Step;

/** `count` layers of one width. Only the first has this window. */
export function stack(kit: Kit, count: number, inputs: number, width: number, window?: Window): Step {
  return chain(
    ...positions(count).map((i) => (i === 0 ? kit.kan(inputs, width, window) : kit.kan(width, width))),
  );
}

/** Every stage but the first and the last starts with a stride of 2. */
export const simple: Architect = (kit, { inputs, channels, blocks }) => {
  const stages = channels.map((width, s) =>
    s === 0
      ? stack(kit, blocks, inputs, width, { groups: 1 })
      : stack(kit, blocks, channels[s - 1], width, { stride: s < channels.length - 1 ? 2 : 1 }),
  );
  return chain(...stages, kit.head(channels[channels.length - 1], true));
};

export const vgg: Architect = (kit, { inputs, channels, blocks }) => {
  const stages = channels.map((width, s) =>
    s === 0
      ? stack(kit, blocks, inputs, width, { groups: 1 })
      : chain(kit.pool('max'), stack(kit, blocks, channels[s - 1], width)),
  );
  return chain(...stages, kit.head(channels[channels.length - 1], true));
};

/** A block is x + pointwise(spatial(x)). Where the shape changes, x goes through a pointwise layer too. */
export function residual(
  kit: Kit,
  { inputs, channels, blocks }: ConvKanDescription,
  spatial: Kit['kan'],
): Step {
  const block = (from: number, width: number, stride: number): Step => {
    const branch = chain(spatial(from, width, { stride }), kit.kan(width, width, { kernelSize: 1 }));
    const shortcut = stride > 1 ? kit.kan(from, width, { kernelSize: 1, stride }) : chain();
    return (x, pass) => tf.add(shortcut(x, pass), branch(x, pass));
  };
  const stem = kit.kan(inputs, channels[0], { groups: 1 });
  const body = channels.flatMap((width, s) =>
    positions(blocks).map((b) =>
      s > 0 && b === 0 ? block(channels[s - 1], width, 2) : block(width, width, 1),
    ),
  );
  return chain(stem, ...body, kit.head(channels[channels.length - 1], true));
}

export const resnet: Architect = (kit, description) => residual(kit, description, kit.kan);

/** Half as many channels, in whole groups. */
export const halfOf = (width: number, groups: number): number => groups * Math.ceil(width / groups / 2);

/** Each block joins half of its stage's width to all that came before. A pointwise layer and a pool lie between stages. */
export const densenet: Architect = (kit, { inputs, channels, blocks, groups }) => {
  const steps = [kit.kan(inputs, channels[0], { groups: 1 })];
  let reached = channels[0];
  for (const [s, width] of channels.entries()) {
    if (s > 0) steps.push(kit.kan(reached, width, { kernelSize: 1 }), kit.pool('average'));
    reached = width;
    for (let b = 0; b < blocks; b++) {
      const grow = kit.kan(reached, halfOf(width, groups));
      steps.push((x, pass) => tf.concat([x, grow(x, pass)], -1));
      reached += halfOf(width, groups);
    }
  }
  return chain(...steps, kit.head(reached, true));
};
