// What the text encoders have in common.
import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** Texts as tensors. A row of `memory` has an id or features for each token, and a blank text has no tokens. */
export type Prompts = Required<Pick<Conditioning, 'memory' | 'mask'>>;

/** What an encoder makes of a text. */
export interface Reading {
  /** The words that it takes in. */
  readonly known: readonly string[];
  readonly unknown: readonly string[];
  /** Whether the end of the text is left out, for its length. */
  readonly isCut: boolean;
}

/** `forward(memory, { mask })` takes what `prepare` gives to `[n, tokens, features]`. */
export interface PromptEncoder extends Module<ForwardContext & Pick<Conditioning, 'mask'>> {
  readonly features: number;
  /** The part of encoding that learns nothing. It reads text, so it stays outside compiled functions. */
  prepare(texts: readonly string[]): Prompts;
  read(text: string): Reading;
}

export const DEFAULT_MAX_TOKENS = 64;

export function requireTexts(caller: string, texts: readonly string[]): void {
  if (Array.isArray(texts) && texts.length > 0 && texts.every((text) => typeof text === 'string')) return;
  throw new ThalwegError(`${caller}: expected a list of one text or more, got ${describeValue(texts)}.`);
}

/** A power of two, so that texts of all lengths share a few plans. */
export function paddedLength(tokens: number, maxTokens: number): number {
  return Math.min(maxTokens, 2 ** Math.ceil(Math.log2(Math.max(tokens, 4))));
}

/** Pads rows with zeros. A token is an id, or else `features` numbers. */
export function padRows(rows: readonly ArrayLike<number>[], maxTokens: number, features?: number): Prompts {
  const width = features ?? 1;
  const longest = rows.reduce((most, { length }) => Math.max(most, length / width), 0);
  const tokens = paddedLength(longest, maxTokens);
  const values = new (features ? Float32Array : Int32Array)(rows.length * tokens * width);
  const mask = new Float32Array(rows.length * tokens);
  for (const [i, row] of rows.entries()) {
    values.set(row, i * tokens * width);
    mask.fill(1, i * tokens, i * tokens + row.length / width);
  }
  const shape = [rows.length, tokens];
  return { memory: tf.tensor(values, features ? [...shape, features] : shape), mask: tf.tensor(mask, shape) };
}
