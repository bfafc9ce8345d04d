import { trim } from '../infer/grid.js';
import { float16 } from '../small-floats.js';
import { cellOf, dateCell, dayMilliseconds, integerCell, type Scalar } from './cells.js';

/** One element of a NumPy or IDX array. */
export interface ElementType {
  readonly bytes: number;
  readonly isNumeric?: boolean;
  read(view: DataView, at: number): Scalar;
}

type Read = (view: DataView, at: number, isLittleEndian: boolean) => Scalar;

const numbers: Readonly<Record<string, Read>> = {
  b1: (view, at) => String(view.getUint8(at) !== 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => integerCell(view.getBigInt64(at, little)),
  u8: (view, at, little) => integerCell(view.getBigUint64(at, little)),
  f2: (view, at, little) => float16.decode(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** From a count of each unit of `datetime64` to milliseconds. */
const timeUnits: Readonly<Record<string, (count: bigint) => number>> = {
  Y: (count) => Date.UTC(1970, 12 * Number(count)),
  M: (count) => Date.UTC(1970, Number(count)),
  W: (count) => Number(count) * 7 * dayMilliseconds,
  D: (count) => Number(count) * dayMilliseconds,
  h: (count) => Number(count) * 3_600_000,
  m: (count) => Number(count) * 60_000,
  s: (count) => Number(count) * 1000,
  ms: (count) => Number(count),
  us: (count) => Number(count / 1000n),
  ns: (count) => Number(count / 1_000_000n),
};

const notATime = -(2n ** 63n);

function readUtf32(view: DataView, at: number, length: number, little: boolean): string {
  let text = '';
  for (let index = 0; index < length; index++) {
    const code = view.getUint32(at + 4 * index, little);
    if (code === 0) break;
    text += String.fromCodePoint(code);
  }
  return trim(text);
}

/** The type that NumPy spells as `<f8`, `|S5` or `<M8[ns]`. Nothing for one that a table cannot hold. */
export function elementType(spelling: string): ElementType | undefined {
  const [, order, kind, digits, unit] = /^([<>|=]?)([a-zA-Z])([1-9]\d*)(?:\[(\w+)\])?$/.exec(spelling) ?? [];
  const little = order !== '>';
  const size = Number(digits);
  if (kind === 'U') return { bytes: 4 * size, read: (view, at) => readUtf32(view, at, size, little) };
  if (kind === 'S') {
    return {
      bytes: size,
      read: (view, at) => cellOf(new Uint8Array(view.buffer, view.byteOffset + at, size)),
    };
  }
  if (kind === 'M' && size === 8 && Object.hasOwn(timeUnits, unit)) {
    return {
      bytes: size,
      read(view, at) {
        const count = view.getBigInt64(at, little);
        return count === notATime ? null : dateCell(timeUnits[unit](count));
      },
    };
  }
  const read = numbers[`${kind}${digits}`];
  return read && { bytes: size, isNumeric: kind !== 'b', read: (view, at) => read(view, at, little) };
}
