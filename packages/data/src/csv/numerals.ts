import type { Numerals } from '../infer/grid.js';
import { exactDigits, numeralSpellings } from '../infer/spelling.js';

const LF = 0x0a;
const CR = 0x0d;
const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LOWER_CASE = 0x20;
const LETTER_E = 0x65;

/** The spelling after each mark's own is the one in which it could group thousands. */
const [PLAIN, WITH_POINT, WITH_COMMA] = (['plain', 'point', 'comma'] as const).map((spelling) =>
  numeralSpellings.indexOf(spelling),
);

/** The powers of ten that a float64 holds exactly. */
const powers = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Below this, an integer can take four more digits and stay under 2⁵³. */
const roomForDigits = 9e11;
const mostLowDigits = 12;
const splitter = 2 ** 27 + 1;
const errorBound = 2 ** -85;

/** The upper half of the bits of each power, by Dekker's splitting. */
const powerHalves = powers.map((power) => splitter * power - (splitter * power - power));

/** a·b − fl(a·b), exactly, where b is 10^`exponent`. */
function productError(a: number, exponent: number): number {
  const aHigh = splitter * a - (splitter * a - a);
  const aLow = a - aHigh;
  const bHigh = powerHalves[exponent];
  const bLow = powers[exponent] - bHigh;
  return aHigh * bHigh - a * powers[exponent] + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The operands of `divideLong`, and then its result. V8 would box each float that a call took or gave. */
const long = new Float64Array(2);

/**
 * Sets `long[0]` to the float64 nearest to (long[0] · 10^shift + long[1]) / 10^scale, or NaN if that cannot be told. The
 * quotient is found to about 90 bits, as a sum of two floats, and is taken if both ends of its error bound round alike.
 */
function divideLong(shift: number, scale: number): void {
  const divisor = powers[scale];
  const head = long[0] * powers[shift];
  const tail = productError(long[0], shift) + long[1];
  const quotient = head / divisor;
  const correction = (head - quotient * divisor - productError(quotient, scale) + tail) / divisor;
  const above = quotient + (correction + quotient * errorBound);
  long[0] = above;
  if (above !== quotient + (correction - quotient * errorBound)) long[0] = Number.NaN;
}

/** The number whose four digits are the bytes of `word`, the first lowest. */
function valueOfDigits(word: number): number {
  const pairs = (Math.imul(word, 10) + (word >>> 8)) & 0x00ff00ff;
  return Math.imul(pairs, 0x00640001) >>> 16;
}

const encoder = new TextEncoder();
/** Digits are read four at a time, which may look this far past the end. */
const overrun = 4;

/** Reads the ordinary numbers of a row where they stand, and agrees with `spellingOf` and `readNumber` on each. */
export class NumeralReader implements Numerals {
  readonly spellings: Uint8Array;
  readonly values: Float64Array;
  /** The offset of the delimiter or line end after the last numeral read. */
  end = 0;
  private readonly delimiter: number;
  private readonly starts: Uint32Array;
  private readonly ends: Uint32Array;
  private block = '';
  /** A byte for each character of `block`, since bytes are several times quicker to read. */
  private bytes = new Uint8Array(0);
  private words = new DataView(this.bytes.buffer);

  /** Reads the first `width` columns, or none if a number could have `delimiter` in it. */
  constructor(width: number, delimiter: string) {
    const columns = /[\d.e+-]|\P{ASCII}/iu.test(delimiter) ? 0 : width;
    this.delimiter = delimiter.charCodeAt(0);
    this.spellings = new Uint8Array(columns);
    this.values = new Float64Array(columns);
    this.starts = new Uint32Array(columns);
    this.ends = new Uint32Array(columns);
  }

  /** Sets the text that offsets point into. It must end with a line end. */
  load(block: string): void {
    if (this.spellings.length === 0) return;
    if (this.bytes.length < block.length + overrun) {
      this.bytes = new Uint8Array(Math.ceil(1.25 * block.length) + overrun);
      this.words = new DataView(this.bytes.buffer);
    }
    const { bytes } = this;
    this.block = block;
    const { read, written } = encoder.encodeInto(block, bytes);
    if (read === block.length && written === read) return;
    for (let at = 0; at < block.length; at++) bytes[at] = Math.min(0xff, block.charCodeAt(at));
  }

  text(column: number): string {
    return this.block.slice(this.starts[column], this.ends[column]);
  }

  /**
   * Reads cells from `column` and `offset` on, for as long as they are `-?digits([.,]digits)?(e[+-]?digits)?`, in
   * quotes or not. Gives the first column that it did not read.
   */
  readRun(column: number, offset: number): number {
    const { bytes, words, delimiter, spellings, values, starts, ends } = this;
    for (let at = offset; column < spellings.length; at++) {
      const isQuoted = bytes[at] === QUOTE;
      const start = isQuoted ? at + 1 : at;
      // Signs come in no pattern, so arithmetic is quicker than a branch.
      const minus = ((bytes[start] ^ MINUS) - 1) >>> 31;
      const first = start + minus;
      let high = 0;
      let low = 0;
      let lowDigits = 0;
      let markAt = -1;
      for (at = first; ; ) {
        // Each byte that is a digit becomes its value, and each other sets its top bit in `others`.
        const word = words.getInt32(at, true) ^ 0x30303030;
        const others = ((word + 0x76767676) | word) & 0x80808080;
        // With a branch of its own, the next word of a long run is loaded without waiting for this one's count.
        if (others === 0) {
          if (high < roomForDigits) {
            high = high * 1e4 + valueOfDigits(word);
          } else {
            low = low * 1e4 + valueOfDigits(word);
            lowDigits += 4;
          }
          at += 4;
          continue;
        }
        const count = (31 - Math.clz32(others & ~(others - 1))) >> 3;
        const group = valueOfDigits((word << 8) << (24 - 8 * count));
        if (high < roomForDigits) {
          high = high * powers[count] + group;
        } else {
          low = low * powers[count] + group;
          lowDigits += count;
        }
        at += count;
        if (
          markAt >= 0 ||
          !(bytes[at] === POINT || (bytes[at] === COMMA && (isQuoted || delimiter !== COMMA)))
        )
          break;
        markAt = at++;
      }
      const wholeDigits = (markAt < 0 ? at : markAt) - first;
      const decimals = markAt < 0 ? 0 : at - markAt - 1;
      if (wholeDigits === 0 || markAt === at - 1) break;

      let exponent = 0;
      if ((bytes[at] | LOWER_CASE) === LETTER_E) {
        const sign = bytes[++at];
        if (sign === MINUS || sign === PLUS) at++;
        const digitsAt = at;
        for (; bytes[at] >= ZERO && bytes[at] <= NINE && at < digitsAt + 4; at++)
          exponent = exponent * 10 + bytes[at] - ZERO;
        if (at === digitsAt) break;
        if (sign === MINUS) exponent = 0 - exponent;
      } else if (markAt < 0 && (wholeDigits > exactDigits || (wholeDigits > 1 && bytes[first] === ZERO))) {
        break;
      }
      starts[column] = start;
      ends[column] = at;
      if (isQuoted && bytes[at++] !== QUOTE) break;
      const next = bytes[at];
      if (next !== delimiter && next !== LF && next !== CR) break;

      // One operation on exact operands rounds correctly (Clinger). The rare rest is left to Number.
      const scale = decimals - exponent;
      const isScaleExact = Math.abs(scale) < powers.length;
      let isExact = isScaleExact && lowDigits === 0;
      if (isExact) {
        values[column] = (scale >= 0 ? high / powers[scale] : high * powers[-scale]) * (1 - 2 * minus);
      } else if (isScaleExact && lowDigits <= mostLowDigits && scale >= 0) {
        long[0] = high;
        long[1] = low;
        divideLong(lowDigits, scale);
        values[column] = long[0] * (1 - 2 * minus);
        isExact = !Number.isNaN(long[0]);
      }
      if (!isExact) values[column] = Number(this.text(column).replace(',', '.'));
      // As in 1.234, the mark could be grouping thousands.
      const couldGroup = decimals === 3 && wholeDigits <= 3 ? (ZERO - bytes[first]) >>> 31 : 0;
      spellings[column++] =
        markAt < 0 ? PLAIN : (bytes[markAt] === POINT ? WITH_POINT : WITH_COMMA) + couldGroup;
      this.end = at;
      if (next !== delimiter) break;
    }
    return column;
  }
}
