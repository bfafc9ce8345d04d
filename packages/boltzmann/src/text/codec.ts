import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** The options of {@link createTextCodec}. */
export interface TextCodecOptions {
  /** The characters, as one string, each once. A character is a Unicode code point. */
  alphabet: string;
  /** The most characters in a line. */
  maxLength: number;
  /** Whether lines are put in lower case first. Default false. */
  lowercase?: boolean;
}

/** Which lines a codec can hold, by index, and why not the others. Each line is in one list. */
export interface TextSurvey {
  readonly usable: readonly number[];
  readonly empty: readonly number[];
  readonly overlong: readonly number[];
  /** Those that are short enough, but have a character that is not in the alphabet. */
  readonly unknown: readonly number[];
  /** How often each such character occurs in them. */
  readonly unknownCharacters: ReadonlyMap<string, number>;
  /** The same in words, such as `3 of 90 lines are longer than 12 characters`. Empty if every line is usable. */
  readonly faults: readonly string[];
}

/** Lines as a one-hot group for each position. Symbol 0 fills a line out, and symbol i is character i − 1. */
export interface TextCodec extends Readonly<Required<TextCodecOptions>> {
  /** The size of a group: the characters, and the filler. */
  readonly symbols: number;
  survey(lines: readonly string[]): TextSurvey;
  /** The symbol at each position, as int32 `[lines, maxLength]`. It refuses lines that are not usable. */
  indices(lines: readonly string[]): tf.Tensor2D;
  /** One-hot rows, `[lines, maxLength · symbols]`. It refuses lines that are not usable. */
  encode(lines: readonly string[]): tf.Tensor2D;
  /** The likeliest symbol of each position, up to the first filler. */
  decode(rows: tf.Tensor): string[];
}

const MOST_POSITIONS = 256;

/** The characters that stand for a line: composed (NFC), and without white space at either end. */
export function charactersOf(line: string, lowercase: boolean): string[] {
  return [...(lowercase ? line.toLowerCase() : line).normalize('NFC').trim()];
}

export function requireLines(caller: string, lines: readonly string[]): void {
  if (!Array.isArray(lines) || lines.some((line) => typeof line !== 'string'))
    throw new ThalwegError(
      `${caller}: expected a list of strings, one for each line, got ${describeValue(lines)}.`,
    );
}

function faultsOf(survey: Omit<TextSurvey, 'faults'>, maxLength: number): string[] {
  const { usable, empty, overlong, unknown, unknownCharacters } = survey;
  const total = usable.length + empty.length + overlong.length + unknown.length;
  const commonest = [...unknownCharacters].sort((a, b) => b[1] - a[1]);
  const shown = commonest.slice(0, 8).map(([character, count]) => `${spell(character)} ×${count}`);
  const more = commonest.length > shown.length ? ` and ${commonest.length - shown.length} more` : '';
  const phrase = ({ length }: readonly number[], [one, many]: string[], rest: string): string[] =>
    length === 0
      ? []
      : [`${length} of ${total} ${total === 1 ? 'line' : 'lines'} ${length === 1 ? one : many} ${rest}`];
  return [
    ...phrase(empty, ['is', 'are'], 'empty'),
    ...phrase(overlong, ['is', 'are'], `longer than ${maxLength} characters`),
    ...phrase(unknown, ['has', 'have'], `characters outside the alphabet (${shown.join(', ')}${more})`),
  ];
}

export function requireUsable(
  caller: string,
  codec: Pick<TextCodec, 'survey'>,
  lines: readonly string[],
): void {
  requireLines(caller, lines);
  const { faults } = codec.survey(lines);
  if (faults.length === 0) return;
  throw new ThalwegError(
    `${caller}: ${faults.join('; ')}. Keep the lines that codec.survey finds usable, or widen the codec.`,
  );
}

/** A character that would not show, or would pass for a space, is given by its number. */
function spell(character: string): string {
  if (/[\p{L}\p{N}\p{P}\p{S} ]/u.test(character)) return JSON.stringify(character);
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}

function requireAlphabet(alphabet: string, lowercase: boolean): void {
  if (typeof alphabet !== 'string' || alphabet === '')
    throw new ThalwegError(
      `createTextCodec: alphabet must be a string of characters, got ${JSON.stringify(alphabet)}.`,
    );
  const seen = new Set<string>();
  for (const character of alphabet) {
    const refuse = (cause: string): never => {
      throw new ThalwegError(`createTextCodec: the alphabet has ${spell(character)}${cause}. Take it out.`);
    };
    if (seen.has(character)) refuse(' twice');
    if (/[\r\n]/.test(character)) refuse(', which ends a line');
    if (lowercase && character !== character.toLowerCase()) refuse(', which no line in lower case has');
    seen.add(character);
  }
}

/** A codec for lines of 1 to `maxLength` characters of any alphabet. `fitTextCodec` finds both from the lines. */
export function createTextCodec({
  alphabet,
  maxLength,
  lowercase = false,
  ...rest
}: TextCodecOptions): TextCodec {
  requireNoOtherOptions('createTextCodec', rest);
  requireBoolean('createTextCodec', { lowercase });
  requireAlphabet(alphabet, lowercase);
  requirePositiveCount('createTextCodec', { maxLength });
  if (maxLength > MOST_POSITIONS) {
    throw new ThalwegError(
      `createTextCodec: maxLength can be at most ${MOST_POSITIONS}, got ${maxLength}. Split the text into shorter lines.`,
    );
  }
  const letters = ['', ...alphabet];
  const symbolOf = new Map(letters.map((letter, symbol) => [letter, symbol]));
  const symbols = letters.length;

  function survey(lines: readonly string[]): TextSurvey {
    requireLines('survey', lines);
    const [usable, empty, overlong, unknown]: number[][] = [[], [], [], []];
    const unknownCharacters = new Map<string, number>();
    for (const [row, line] of lines.entries()) {
      const characters = charactersOf(line, lowercase);
      if (characters.length === 0 || characters.length > maxLength) {
        (characters.length === 0 ? empty : overlong).push(row);
        continue;
      }
      const strangers = characters.filter((character) => !symbolOf.has(character));
      for (const stranger of strangers)
        unknownCharacters.set(stranger, 1 + (unknownCharacters.get(stranger) ?? 0));
      (strangers.length > 0 ? unknown : usable).push(row);
    }
    const found = { usable, empty, overlong, unknown, unknownCharacters };
    return { ...found, faults: faultsOf(found, maxLength) };
  }

  function indicesFor(caller: string, lines: readonly string[]): tf.Tensor2D {
    requireUsable(caller, { survey }, lines);
    const values = new Int32Array(lines.length * maxLength);
    for (const [row, line] of lines.entries()) {
      const codes = charactersOf(line, lowercase).map((character) => symbolOf.get(character) as number);
      values.set(codes, row * maxLength);
    }
    return tf.tensor2d(values, [lines.length, maxLength], 'int32');
  }

  function decode(rows: tf.Tensor): string[] {
    if (rows?.rank !== 2 || rows.shape[1] !== maxLength * symbols) {
      throw new ThalwegError(
        `decode: expected rows of shape [n, ${maxLength * symbols}], as encode gives, got ${describeValue(rows)}.`,
      );
    }
    const codes = tf.tidy(() =>
      tf.argMax(tf.reshape(rows, [rows.shape[0], maxLength, symbols]), -1).dataSync(),
    );
    return Array.from({ length: rows.shape[0] }, (_, row) => {
      const own = codes.subarray(row * maxLength, (row + 1) * maxLength);
      const end = own.indexOf(0);
      return Array.from(end < 0 ? own : own.subarray(0, end), (symbol) => letters[symbol]).join('');
    });
  }

  return {
    alphabet,
    maxLength,
    lowercase,
    symbols,
    survey,
    indices: (lines) => indicesFor('indices', lines),
    encode: (lines) => tf.tidy(() => oneHotRows(indicesFor('encode', lines), symbols)),
    decode,
  };
}

/** `[n, positions]` of symbols to `[n, positions · symbols]`. */
export function oneHotRows(indices: tf.Tensor, symbols: number): tf.Tensor2D {
  const [count, positions] = indices.shape;
  return tf.tidy(() => {
    const isHot = tf.equal(tf.expandDims(indices, -1), tf.range(0, symbols, 1, 'int32'));
    return tf.reshape(tf.cast(isHot, 'float32'), [count, positions * symbols]);
  });
}
