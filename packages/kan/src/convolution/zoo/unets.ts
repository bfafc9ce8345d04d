// Networks that give a row of outputs at each position.
import * as tf from '@tensorflow/tfjs-core';
import { resize } from '@thalweg/layers/convolution';
import { positions } from '../../lists.js';
import { type Architect, halfOf, stack } from './classifiers.js';
import { chain, type Kit, type Pass, type Step } from './kit.js';

/** What a U does at one level, on its way down or up. */
type Stage = (inputs: number, width: number, level: number, readsImage: boolean) => Step;

const resizeLike = (x: tf.Tensor, like: tf.Tensor): tf.Tensor =>
  resize(x, like.shape.slice(1, -1), { method: 'linear' });

/** Down through `widths` by pooling, and back up, reading each level again. It gives every level's result, finest first. */
function letterU(
  kit: Kit,
  inputs: number,
  widths: readonly number[],
  stage: Stage,
): (x: tf.Tensor, pass: Pass) => tf.Tensor[] {
  const downs = widths.map((width, level) =>
    level === 0
      ? stage(inputs, width, 0, true)
      : chain(kit.pool('max'), stage(widths[level - 1], width, level, false)),
  );
  const ups = widths
    .slice(0, -1)
    .map((width, level) => stage(width + widths[level + 1], width, level, false));
  return (x, pass) => {
    const levels: tf.Tensor[] = [];
    for (const down of downs) levels.push(down(levels.at(-1) ?? x, pass));
    for (const level of positions(ups.length).reverse()) {
      const joined = tf.concat([levels[level], resizeLike(levels[level + 1], levels[level])], -1);
      levels[level] = ups[level](joined, pass);
    }
    return levels;
  };
}

export const unet: Architect = (kit, { inputs, channels, blocks }) => {
  const body = letterU(kit, inputs, channels, (from, width, _, readsImage) =>
    stack(kit, blocks, from, width, readsImage ? { groups: 1 } : {}),
  );
  return chain((x, pass) => body(x, pass)[0], kit.head(channels[0], false));
};

/**
 * A U of residual Us. Each of those is half as wide as its stage, and goes down to the coarsest level, where it dilates
 * instead. Every level gives a side output, and the output is an affine map of them all.
 */
export const u2net: Architect = (kit, { inputs, outputs, channels, blocks, groups }) => {
  const residualU: Stage = (from, width, level, readsImage) => {
    const entry = stack(kit, blocks, from, width, readsImage ? { groups: 1 } : {});
    const [narrow, depth] = [halfOf(width, groups), channels.length - level];
    const inner = letterU(kit, width, Array(depth).fill(narrow), (wide, _, innerLevel) =>
      kit.kan(wide, narrow, { dilation: innerLevel === depth - 1 ? 2 : 1 }),
    );
    const exit = kit.kan(narrow, width);
    return chain(entry, (h, pass) => tf.add(h, exit(inner(h, pass)[0], pass)));
  };
  const body = letterU(kit, inputs, channels, residualU);
  const heads = channels.map((width) => kit.head(width, false));
  const fuse = kit.linear(channels.length * outputs, outputs);
  return (x, pass) => {
    const sides = body(x, pass).map((features, level) => resizeLike(heads[level](features, pass), x));
    pass.sideOutputs.push(...sides);
    return fuse(tf.concat(sides, -1), pass);
  };
};
