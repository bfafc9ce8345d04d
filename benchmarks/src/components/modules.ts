// What the tables of layers share.
import type * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { key } from '@thalweg/tensor';
import type { Scale } from './component.js';
import { HIDDEN, rows } from './inputs.js';
import { type Applied, bothPasses } from './mechanisms.js';

export function dense({ dim }: Scale): { key: Key; inputs: number; outputs: number } {
  return { key: key(0), inputs: dim, outputs: dim };
}

export function stack(scale: Scale): ReturnType<typeof dense> & { hidden: number[] } {
  return { ...dense(scale), hidden: HIDDEN };
}

export function features({ dim }: Scale): { features: number } {
  return { features: dim };
}

/** The row of a module that needs no context but that of training. */
export function passes(
  build: (scale: Scale) => Module,
  input: (scale: Scale) => tf.Tensor = rows,
): (scale: Scale) => Applied {
  return (scale) => bothPasses(build(scale), input(scale));
}
