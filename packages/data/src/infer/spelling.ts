import { type Cell, isEmpty } from './grid.js';

/** What parts a number's whole from its fraction. */
export type DecimalMark = '.' | ',';

/**
 * How a cell reads:
 * - `plain`: the same number under either decimal mark, like `12` or `1e6`.
 * - `point`, `comma`: a number under that mark only, like `1,234.5` or `0,5`.
 * - `pointOrGroup`, `commaOrGroup`: a different number under each, like `1.234` and `1,234`.
 * - `code`: digits that a number would not keep, like `007` or a 19-digit id.
 */
export type Spelling =
  'missing' | 'plain' | 'point' | 'comma' | 'pointOrGroup' | 'commaOrGroup' | 'code' | 'word';

/** Every spelling of a value that is there, and is not a date. */
export const nonDates: readonly Spelling[] = [
  'plain',
  'point',
  'comma',
  'pointOrGroup',
  'commaOrGroup',
  'code',
  'word',
];

/** Spellings by number, for loops that cannot afford strings. */
export const numeralSpellings = [
  undefined,
  'plain',
  'point',
  'pointOrGroup',
  'comma',
  'commaOrGroup',
] as const;

/** These mean "missing" in any column. */
const gaps = new Set([
  'NA',
  'N/A',
  'n/a',
  'N/a',
  'N.A.',
  'n.a.',
  '#NA',
  'NaT',
  'NAN',
  '#N/A',
  '<NA>',
  'NaN',
  'nan',
  'NULL',
  'null',
  '(null)',
  '\\N',
  '?',
]);

/** These do so only among numbers: elsewhere "None" or "Na" may be a category. */
const gapAmongNumbers = /^(?:n\.?[/ ]?[ad]\.?|[+-]?nan|null|none|nil|missing|undefined|[-–—.]{1,3})$/i;
const spreadsheetError = /^#(?:DIV\/0!|VALUE!|NUM!|REF!|NULL!|NAME\?)$/;

const infinity = /^[+-]?(?:inf|infinity|∞)$/i;
const integer = /^[+-]?\d+$/;
const paddedOrPhoneNumber = /^(?:[+-]?0\d|\+\d{9})/;
const withPoint =
  /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, '’]\d{3}){1,6}|[1-9]\d?(?:,\d\d){1,6},\d{3})(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const withComma = /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. '’]\d{3}){1,6})(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i;
const groupMarks: Readonly<Record<DecimalMark, RegExp>> = { '.': /[, '’]/g, ',': /[. '’]/g };

/** The most decimal digits that a float64 always keeps. */
export const exactDigits = 15;

/** Whether the digits of an integer come back unchanged from a float64. */
export function survivesAsNumber(digits: string): boolean {
  return digits.length <= exactDigits || String(Number(digits)) === digits;
}

export function isMissingText(text: string): boolean {
  return text === '' || gaps.has(text);
}

/** Replaces full-width digits, no-break spaces and the typographic minus by their ASCII forms. */
function toAscii(text: string): string {
  return text
    .replace(/[\uff0b-\uff19\u00a0\u2009\u202f]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[−–]/g, '-');
}

function numberSpelling(text: string): Spelling | undefined {
  if (integer.test(text)) return paddedOrPhoneNumber.test(text) || !survivesAsNumber(text) ? 'code' : 'plain';
  const isComma = withComma.test(text);
  if (!withPoint.test(text)) return isComma ? 'comma' : undefined;
  if (!isComma) return 'point';
  if (text.includes('.')) return 'pointOrGroup';
  return text.includes(',') ? 'commaOrGroup' : 'plain';
}

function otherSpelling(text: string): Spelling {
  if (gaps.has(text) || gapAmongNumbers.test(text) || spreadsheetError.test(text)) return 'missing';
  const ascii = toAscii(text);
  if (infinity.test(ascii)) return 'plain';
  return (ascii === text ? undefined : numberSpelling(ascii)) ?? 'word';
}

export function spellingOf(cell: Cell): Spelling {
  if (isEmpty(cell)) return 'missing';
  if (typeof cell === 'number') return Number.isNaN(cell) ? 'missing' : 'plain';
  return numberSpelling(cell) ?? otherSpelling(cell);
}

/** The value of a cell that is missing, or spelled as a number under `decimal`. */
export function readNumber(cell: Cell, decimal: DecimalMark): number {
  if (isEmpty(cell)) return Number.NaN;
  if (typeof cell === 'number') return cell;
  const direct = decimal === '.' ? Number(cell) : Number.NaN;
  if (!Number.isNaN(direct)) return direct;
  const text = toAscii(cell);
  if (infinity.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return Number(text.replace(groupMarks[decimal], '').replace(',', '.'));
}
