import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import {
  charactersOf,
  createTextCodec,
  requireLines,
  type TextCodec,
  type TextCodecOptions,
} from './codec.js';

/** A fitted codec holds no longer line than this, unless it is told to. */
const MOST_FITTED_LENGTH = 64;
/** A fitted alphabet has at most as many characters as make this many units, the commonest. */
const MOST_FITTED_UNITS = 20_000;

/** The longest line, but for strays of over twice the length that 99% keep within: each position costs every line. */
function usualLength(lengths: readonly number[]): number {
  const sorted = Int32Array.from(lengths).sort();
  const limit = Math.min(MOST_FITTED_LENGTH, 2 * sorted[Math.floor(0.99 * (sorted.length - 1))]);
  const longest = sorted.findLast((length) => length <= limit);
  if (longest !== undefined) return longest;
  throw new ThalwegError(
    `fitTextCodec: every line is longer than ${MOST_FITTED_LENGTH} characters. Put one short text on each line, or set maxLength.`,
  );
}

/** A codec for these lines. Whichever of `alphabet` and `maxLength` is left out is found from them. */
export function fitTextCodec(
  lines: readonly string[],
  { alphabet, maxLength, lowercase = false, ...rest }: Partial<TextCodecOptions> = {},
): TextCodec {
  requireNoOtherOptions('fitTextCodec', rest);
  requireLines('fitTextCodec', lines);
  requireBoolean('fitTextCodec', { lowercase });
  if (maxLength !== undefined) requirePositiveCount('fitTextCodec', { maxLength });
  const lengths = lines.map((line) => charactersOf(line, lowercase).length);
  if (!lengths.some(Boolean))
    throw new ThalwegError('fitTextCodec: there is no line with any text. Give one or more.');
  const positions = maxLength ?? usualLength(lengths.filter(Boolean));
  if (alphabet !== undefined) return createTextCodec({ alphabet, maxLength: positions, lowercase });

  const counts = new Map<string, number>();
  for (const line of lines.filter((_, row) => lengths[row] <= positions)) {
    for (const character of charactersOf(line, lowercase))
      counts.set(character, 1 + (counts.get(character) ?? 0));
  }
  for (const end of '\r\n') counts.delete(end);
  if (counts.size === 0)
    throw new ThalwegError(
      `fitTextCodec: every line is longer than maxLength, which is ${positions}. Raise it.`,
    );
  const byCode = (a: string, b: string): number => (a.codePointAt(0) ?? 0) - (b.codePointAt(0) ?? 0);
  const commonest = [...counts]
    .sort((a, b) => b[1] - a[1] || byCode(a[0], b[0]))
    .map(([character]) => character);
  const kept = commonest.slice(0, Math.ceil(MOST_FITTED_UNITS / positions)).sort(byCode);
  return createTextCodec({ alphabet: kept.join(''), maxLength: positions, lowercase });
}
