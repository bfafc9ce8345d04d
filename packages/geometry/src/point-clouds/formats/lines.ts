import { ThalwegError } from '@thalweg/core';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const LONGEST_QUOTATION = 40;

export const CUT_SHORT = 'It may be cut short: copy or save it again.';

/** Text from a file as a message shows it. */
export function shown(text: string): string {
  return JSON.stringify(text.slice(0, LONGEST_QUOTATION)) + (text.length > LONGEST_QUOTATION ? '…' : '');
}

/** UTF-8, or UTF-16 with its mark. Only comments and names hold more than ASCII, so other encodings do no harm. */
export function textOf(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** The lines of a file in turn. Its errors name the file and the line. */
export class Lines {
  /** Of the line that was read last, from 1. */
  number = 0;
  readonly name: string;
  readonly #text: string;
  readonly #ends = /\r{0,2}\n|\r/g;
  #offset = 0;

  constructor(name: string, text: string) {
    this.name = name;
    this.#text = text;
  }

  /** How many characters are still to be read. */
  get left(): number {
    return Math.max(0, this.#text.length - this.#offset);
  }

  /** The next line that is not blank, trimmed. */
  next(): string | undefined {
    while (this.left > 0) {
      const end = this.#ends.exec(this.#text);
      const line = this.#text.slice(this.#offset, end?.index).trim();
      this.#offset = end ? this.#ends.lastIndex : this.#text.length;
      this.number++;
      if (line !== '') return line;
    }
    return undefined;
  }

  /** The next line that has something before any `#`, up to there. */
  content(): string | undefined {
    for (let line = this.next(); line !== undefined; line = this.next()) {
      const comment = line.indexOf('#');
      if (comment !== 0) return comment < 0 ? line : line.slice(0, comment).trimEnd();
    }
    return undefined;
  }

  error(problem: string, line = this.number): ThalwegError {
    return new ThalwegError(`${this.name}, line ${Math.max(1, line)}: ${problem}`);
  }

  /** `what` is said in the error, as in "a coordinate". */
  finite(word: string, what: string): number {
    const value = DECIMAL.test(word) ? Number(word) : Number.NaN;
    if (Number.isFinite(value)) return value;
    throw this.error(`${what} must be a finite number, got ${shown(word)}.`);
  }

  count(word: string | undefined, what: string): number {
    if (word !== undefined && /^\d+$/.test(word)) return Number(word);
    throw this.error(`${what} must be a whole number, got ${word === undefined ? 'nothing' : shown(word)}.`);
  }

  /** x, y and z, from `words[first]` on. */
  point(words: readonly string[], first = 0): [number, number, number] {
    if (words.length < first + 3)
      throw this.error(`a point needs 3 coordinates, got ${words.length - first}. ${CUT_SHORT}`);
    const coordinate = (axis: number): number => this.finite(words[first + axis], 'a coordinate');
    return [coordinate(0), coordinate(1), coordinate(2)];
  }
}

/** No line of a mesh has a use for more words than this, and splitting stops there. */
const MOST_WORDS = 10_000_000;

export function wordsOf(line: string): string[] {
  return line.split(/\s+/, MOST_WORDS);
}
