import { ThalwegError } from '@thalweg/core';
import { splitWords } from './split-words.js';

const SPECIAL = ['[PAD]', '[UNK]', '[CLS]', '[SEP]', '[MASK]'];
const AT_SPECIAL = /(\[(?:PAD|UNK|CLS|SEP|MASK)\])/;
/** A longer word is unknown. */
const LONGEST_WORD = 100;

/** A word of a text, and its tokens. It has none if the vocabulary cannot spell it. */
export interface Spelling {
  readonly word: string;
  readonly ids: readonly number[];
}

export interface WordPiece {
  spell(text: string): Spelling[];
  /** `[CLS]`, the text's tokens and `[SEP]`. The text is cut short so that they are at most `maxTokens` in all. */
  tokenize(text: string, maxTokens: number): number[];
}

/** BERT's tokenizer. It spells each word from the left in the longest pieces that the vocabulary has. */
export function wordPiece(caller: string, vocabulary: readonly string[], lowercase: boolean): WordPiece {
  const idOf = new Map(vocabulary.map((piece, id) => [piece, id]));
  const missing = SPECIAL.find((token) => !idOf.has(token));
  if (missing) throw new ThalwegError(`${caller}: the vocabulary has no ${missing}. Use a BERT vocabulary.`);
  const [, unknown, first, last] = SPECIAL.map((token) => idOf.get(token) as number);

  const piecesOf = (word: string): number[] => {
    const letters = [...word];
    if (letters.length > LONGEST_WORD) return [];
    const ids: number[] = [];
    for (let start = 0, end = letters.length; start < letters.length; ) {
      if (end === start) return [];
      const id = idOf.get((start > 0 ? '##' : '') + letters.slice(start, end).join(''));
      if (id !== undefined) ids.push(id);
      [start, end] = id === undefined ? [start, end - 1] : [end, letters.length];
    }
    return ids;
  };
  const spell = (text: string): Spelling[] =>
    text
      .split(AT_SPECIAL)
      .flatMap((part) => (SPECIAL.includes(part) ? [part] : splitWords(part, { lowercase })))
      .map((word) => ({ word, ids: piecesOf(word) }));
  const tokenize = (text: string, maxTokens: number): number[] => {
    const body = spell(text).flatMap(({ ids }) => (ids.length > 0 ? ids : [unknown]));
    return [first, ...body.slice(0, maxTokens - 2), last];
  };
  return { spell, tokenize };
}
