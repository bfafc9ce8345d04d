import { type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, embedding } from '@thalweg/layers';
import { transformer } from '@thalweg/layers/attention';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { type Nonlinearity, projection, requireNonlinearity } from './nonlinearity.js';
import {
  DEFAULT_MAX_TOKENS,
  type PromptEncoder,
  type Prompts,
  padRows,
  type Reading,
  requireTexts,
} from './prompts.js';
import { isPunctuation, splitWords } from './split-words.js';

/** The options of {@link wordEncoder}. */
export interface WordEncoderOptions {
  key: Key;
  /** The words that it knows, as `vocabularyFromTexts` gives them. It passes over all others. */
  vocabulary: readonly string[];
  /** A multiple of 8. Default 64. */
  features?: number;
  /** Words past this many are left out. Default 64. */
  maxTokens?: number;
  /** Of the projection. Default `bezier`. */
  activation?: Nonlinearity;
}

/** The options of {@link vocabularyFromTexts}. */
export interface VocabularyOptions {
  /** Default 10,000. */
  maxWords?: number;
}

const NAME = 'wordEncoder';
const HEADS = 4;

function wordsOf(text: string): string[] {
  return splitWords(text, { lowercase: true }).filter((word) => !isPunctuation(word));
}

/** The words of the texts in lower case, without accents or punctuation. The commonest come first. */
export function vocabularyFromTexts(
  texts: readonly string[],
  { maxWords = 10_000, ...rest }: VocabularyOptions = {},
): string[] {
  requireTexts('vocabularyFromTexts', texts);
  requirePositiveCount('vocabularyFromTexts', { maxWords });
  requireNoOtherOptions('vocabularyFromTexts', rest);
  const counts = new Map<string, number>();
  for (const text of texts) for (const word of wordsOf(text)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, maxWords)
    .map(([word]) => word);
}

function requireVocabulary(vocabulary: readonly string[]): void {
  if (!Array.isArray(vocabulary) || vocabulary.length === 0)
    throw new ThalwegError(
      `${NAME}: vocabulary must be a list of one word or more. Make it with vocabularyFromTexts.`,
    );
  const stray = vocabulary.findIndex((word) => typeof word !== 'string' || wordsOf(word)[0] !== word);
  if (stray < 0) return;
  throw new ThalwegError(
    `${NAME}: the vocabulary must hold single words in lower case, got ${JSON.stringify(vocabulary[stray])}. Make it with vocabularyFromTexts.`,
  );
}

/** A text encoder that learns from nothing: a vector for each word, a rotary transformer block and a projection. */
export function wordEncoder({
  key,
  vocabulary,
  features = 64,
  maxTokens = DEFAULT_MAX_TOKENS,
  activation = 'bezier',
  ...rest
}: WordEncoderOptions): PromptEncoder {
  requireKey(NAME, key);
  requireVocabulary(vocabulary);
  requirePositiveCount(NAME, { features, maxTokens });
  requireNonlinearity(NAME, { activation });
  requireNoOtherOptions(NAME, rest);
  if (features % (2 * HEADS) !== 0)
    throw new ThalwegError(`${NAME}: features must be a multiple of ${2 * HEADS}, got ${features}.`);
  const idOf = new Map(vocabulary.map((word, id) => [word, id]));
  const [wordKey, contextKey, projectionKey] = split(key, 3);
  const parts = {
    words: embedding({ key: wordKey, count: vocabulary.length, features }),
    context: transformer({
      key: contextKey,
      blocks: 1,
      features,
      heads: HEADS,
      hidden: 2 * features,
      rotary: true,
    }),
    projection: projection(projectionKey, features, features, activation),
  };

  const read = (text: string): Reading => {
    const words = wordsOf(text);
    const known = words.filter((word) => idOf.has(word));
    return { known, unknown: words.filter((word) => !idOf.has(word)), isCut: known.length > maxTokens };
  };
  const prepare = (texts: readonly string[]): Prompts => {
    requireTexts('prepare', texts);
    const rows = texts.map((text) => read(text).known.slice(0, maxTokens));
    return padRows(
      rows.map((words) => words.map((word) => idOf.get(word) as number)),
      maxTokens,
    );
  };
  const network = defineModule<Partial<Prompts>>(parts, (ids, { mask }) =>
    parts.projection.forward(parts.context.forward(parts.words.forward(ids), { mask })),
  );
  return Object.assign(network, { features, read, prepare });
}
