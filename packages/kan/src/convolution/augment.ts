import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFinite,
  requireFraction,
  requireNoOtherOptions,
} from '@thalweg/core/internal';
import { split, uniform } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { requireInterval, requireObject } from '../check.js';
import { positions } from '../lists.js';

/** Each is off by default. */
export interface AugmentOptions {
  /** Mirrors half of the images, left to right. */
  flip?: boolean;
  /** Pads each side with this many pixels, and crops to the old size at a random place. */
  crop?: number;
  /** The value of those pixels. Default the low end of `range`. */
  fill?: number;
  /** Scales the distance from black by a factor within 1 ± this. */
  brightness?: number;
  /** Scales the distance from the image's mean grey by a factor within 1 ± this. */
  contrast?: number;
  /** Scales the distance from each pixel's own grey by a factor within 1 ± this. For RGB. */
  saturation?: number;
  /** Turns the colours round the grey axis by up to this share of half a turn, either way. For RGB. */
  hue?: number;
  /** Black and white. Changed colours are clipped to it. Default [0, 1]. */
  range?: readonly [low: number, high: number];
}

/** The shares of red, green and blue in grey, by ITU-R BT.601. */
const LUMA = [0.299, 0.587, 0.114];

/** A draw from ±`reach` for each image, shaped to broadcast over it. */
function jitter(key: Key, images: tf.Tensor, reach: number): tf.Tensor {
  const shape = images.shape.map((length, axis) => (axis === 0 ? length : 1));
  return tf.mul(tf.sub(uniform(key, shape), 0.5), 2 * reach);
}

function greyOf(images: tf.Tensor): tf.Tensor {
  return images.shape.at(-1) === 3 ? tf.sum(tf.mul(images, LUMA), -1, true) : tf.mean(images, -1, true);
}

function stretch(key: Key, images: tf.Tensor, centre: tf.Tensor | number, reach: number): tf.Tensor {
  return tf.add(images, tf.mul(tf.sub(images, centre), jitter(key, images, reach)));
}

/** Rodrigues' rotation about u = (1, 1, 1)/√3: x cos θ + (u × x) sin θ + u (u · x)(1 − cos θ). */
function turn(key: Key, images: tf.Tensor, reach: number): tf.Tensor {
  const angle = jitter(key, images, reach * Math.PI);
  const [red, green, blue] = tf.split(images, 3, -1);
  const cross = tf.concat([tf.sub(blue, green), tf.sub(red, blue), tf.sub(green, red)], -1);
  const mean = tf.mean(images, -1, true);
  const turned = tf.add(
    tf.mul(tf.sub(images, mean), tf.cos(angle)),
    tf.mul(cross, tf.div(tf.sin(angle), Math.sqrt(3))),
  );
  return tf.add(mean, turned);
}

function mirror(key: Key, images: tf.Tensor): tf.Tensor {
  return tf.where(tf.less(jitter(key, images, 1), 0), tf.reverse(images, images.rank - 2), images);
}

/** Moves each image along one axis by a whole number of pixels within ±`crop`. */
function shift(key: Key, images: tf.Tensor, axis: number, crop: number, fill: number): tf.Tensor {
  const padded = tf.pad(
    images,
    images.shape.map((_, other): [number, number] => (other === axis ? [crop, crop] : [0, 0])),
    fill,
  );
  const starts = tf.floor(tf.mul(uniform(key, [images.shape[0], 1]), 2 * crop + 1));
  const indices = tf.add(tf.minimum(starts, 2 * crop), positions(images.shape[axis] as number));
  return tf.gather(padded, tf.cast(indices, 'int32'), axis, 1);
}

function requireImages(images: tf.Tensor, crop: number, needsColour: boolean): void {
  if (!(images instanceof tf.Tensor) || images.dtype !== 'float32' || images.rank < 3 || images.rank > 5) {
    throw new ThalwegError(
      `augment: expected float32 of shape [batch, ...size, channels] with 1 to 3 axes of size, got ${describeValue(images)}.`,
    );
  }
  if (needsColour && images.shape.at(-1) !== 3) {
    throw new ThalwegError(
      `augment: saturation and hue need 3 channels, got ${describeValue(images)}. Leave them out.`,
    );
  }
  if (crop >= Math.min(...images.shape.slice(1, -1))) {
    throw new ThalwegError(
      `augment: a crop of ${crop} could leave nothing of ${describeValue(images)}. Keep it below the shortest side.`,
    );
  }
}

/**
 * Changes each image of `[batch, ...size, channels]` at random, in the order brightness, contrast, saturation, hue,
 * flip, crop. The same key gives the same changes, and it compiles into a training step.
 */
export function augment(key: Key, images: tf.Tensor, options: AugmentOptions): tf.Tensor {
  requireKey('augment', key);
  requireObject('augment', 'options', options);
  const { flip = false, crop = 0, range = [0, 1], fill: given, ...colours } = options;
  const { brightness = 0, contrast = 0, saturation = 0, hue = 0, ...rest } = colours;
  requireNoOtherOptions('augment', rest);
  requireBoolean('augment', { flip });
  requireCount('augment', { crop });
  requireFraction('augment', { brightness, contrast, saturation, hue });
  requireInterval('augment', 'range', range);
  const fill = given ?? range[0];
  requireFinite('augment', { fill });
  requireImages(images, crop, saturation > 0 || hue > 0);

  const axes = positions(images.rank - 1).slice(1);
  const keys = split(key, 5 + axes.length);
  return tf.tidy(() => {
    let x = images;
    if (brightness > 0) x = stretch(keys[0], x, range[0], brightness);
    if (contrast > 0) x = stretch(keys[1], x, tf.mean(greyOf(x), axes, true), contrast);
    if (saturation > 0) x = stretch(keys[2], x, greyOf(x), saturation);
    if (hue > 0) x = turn(keys[3], x, hue);
    x = x === images ? tf.clone(x) : tf.clipByValue(x, ...range);
    if (flip) x = mirror(keys[4], x);
    return crop > 0 ? axes.reduce((y, axis) => shift(keys[4 + axis], y, axis, crop, fill), x) : x;
  });
}
