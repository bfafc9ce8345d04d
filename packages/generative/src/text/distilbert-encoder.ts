import * as tf from '@tensorflow/tfjs-core';
import { type Key, owner, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, layerNorm } from '@thalweg/layers';
import { compile } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { type DistilBert, distilBert, requirePretrained } from './distilbert.js';
import { type Nonlinearity, projection, requireNonlinearity } from './nonlinearity.js';
import type { PretrainedDistilBert } from './pretrained.js';
import {
  DEFAULT_MAX_TOKENS,
  type PromptEncoder,
  type Prompts,
  paddedLength,
  padRows,
  type Reading,
  requireTexts,
} from './prompts.js';
import { wordPiece } from './word-piece.js';

/** The options of {@link distilBertEncoder}. */
export interface DistilBertEncoderOptions {
  key: Key;
  pretrained: PretrainedDistilBert;
  /** Default 64. */
  features?: number;
  /** Tokens past this many are left out. Default 64, or all that the model has positions for if that is fewer. */
  maxTokens?: number;
  /** Of the projection. Default `bezier`. */
  activation?: Nonlinearity;
}

const NAME = 'distilBertEncoder';
/** Texts go through DistilBERT in groups of about this many tokens. */
const GROUP_TOKENS = 128;
/** Hidden states are kept until they hold this many numbers, which is 1 GiB. */
const MOST_KEPT = 2 ** 28;

/**
 * The hidden states of each list of ids. The shape of a group follows from a text's own length, so that its states
 * have the same bits whatever texts come with it.
 */
function statesReader(backbone: DistilBert): (rows: readonly number[][]) => Float32Array[] {
  const forward = compile(({ memory, mask }: Prompts) => backbone.forward(memory, { mask }));
  return (rows) => {
    const states = rows.map(() => new Float32Array());
    const lengths = rows.map(({ length }) => length && paddedLength(length, backbone.maxTokens));
    for (const tokens of new Set(lengths.filter(Boolean))) {
      const places = [...rows.keys()].filter((i) => lengths[i] === tokens);
      const size = Math.ceil(GROUP_TOKENS / tokens);
      while (places.length > 0) {
        const group = places.splice(0, size);
        const filled = Array.from({ length: size }, (_, i) => rows[group[i]] ?? []);
        const values = tf.tidy(() => forward(padRows(filled, tokens)).dataSync()) as Float32Array;
        for (const [i, place] of group.entries()) {
          const start = i * tokens * backbone.features;
          states[place] = values.slice(start, start + rows[place].length * backbone.features);
        }
      }
    }
    return states;
  };
}

/**
 * DistilBERT as a `backbone` that is not trainable, and then a layer norm and a projection. `prepare` runs the
 * backbone, and keeps the hidden states of the texts that it has met.
 */
export function distilBertEncoder(options: DistilBertEncoderOptions): PromptEncoder {
  const { key, pretrained, features = 64, maxTokens: given, activation = 'bezier', ...rest } = { ...options };
  requireKey(NAME, key);
  requirePretrained(NAME, pretrained);
  requirePositiveCount(NAME, { features, maxTokens: given ?? 1 });
  requireNonlinearity(NAME, { activation });
  requireNoOtherOptions(NAME, rest);
  const { spell, tokenize } = wordPiece(NAME, pretrained.vocabulary, pretrained.lowercase);
  const backbone = distilBert(pretrained);
  const maxTokens = given ?? Math.min(DEFAULT_MAX_TOKENS, backbone.maxTokens);
  if (maxTokens < 3 || maxTokens > backbone.maxTokens) {
    backbone.dispose();
    throw new ThalwegError(`${NAME}: maxTokens must be from 3 to ${backbone.maxTokens}, got ${maxTokens}.`);
  }
  for (const variable of Object.values(backbone.parameters)) variable.trainable = false;
  const norm = layerNorm({ features: backbone.features });
  const project = projection(key, backbone.features, features, activation);
  const network = defineModule({ backbone, norm, projection: project }, (states) =>
    project.forward(norm.forward(states)),
  );

  const read = (text: string): Reading => {
    const spelled = spell(text);
    const wordsThat = (isKnown: boolean): string[] =>
      spelled.filter(({ ids }) => ids.length > 0 === isKnown).map(({ word }) => word);
    const isCut = tokenize(text, maxTokens + 1).length > maxTokens;
    return { known: wordsThat(true), unknown: wordsThat(false), isCut };
  };

  const statesOf = statesReader(backbone);
  const kept = new Map<string, Float32Array>();
  let room = MOST_KEPT;
  const prepare = (texts: readonly string[]): Prompts => {
    requireTexts('prepare', texts);
    const unmet = [...new Set(texts)].filter((text) => !kept.has(text));
    const states = statesOf(unmet.map((text) => (spell(text).length > 0 ? tokenize(text, maxTokens) : [])));
    const fresh = new Map(unmet.map((text, i) => [text, states[i]]));
    for (const [text, values] of fresh) {
      room -= values.length;
      if (room >= 0) kept.set(text, values);
    }
    const rows = texts.map((text) => (kept.get(text) ?? fresh.get(text)) as Float32Array);
    return padRows(rows, maxTokens, backbone.features);
  };

  const { parameters, forward } = network;
  return owner({ parameters, forward, features, read, prepare }, () => {
    network.dispose();
    kept.clear();
  });
}
