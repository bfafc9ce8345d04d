import { sizeOf } from '@thalweg/core/internal';
import type { Grid } from '../infer/grid.js';
import type { Json } from '../json/scan.js';
import { quote, type Source } from '../source.js';
import { type ElementType, elementType } from './array-elements.js';
import { ByteReader, latin1, textOf } from './bytes.js';
import { type Block, blockGrid } from './cells.js';
import { checkShape } from './limits.js';
import type { FormatInput } from './options.js';
import { parsePythonLiteral } from './python-literal.js';
import { vectorNames } from './vectors.js';

/** A part of every element of an array: all of it, or one member of a structured type. */
interface Field {
  readonly name: string;
  readonly type: ElementType;
  readonly offset: number;
  /** How many values it holds, one after another. */
  readonly count: number;
}

export interface StoredArray {
  readonly shape: readonly number[];
  readonly isFortranOrder: boolean;
  readonly fields: readonly Field[];
  readonly elementBytes: number;
  readonly data: Uint8Array;
}

const largestHeader = 1 << 22;

function shapeOf(value: Json | undefined): number[] {
  if (Array.isArray(value) && value.length <= 64 && value.every(Number.isSafeInteger))
    return value as number[];
  throw new Error('its shape cannot be read');
}

function knownType(spelling: string, source: Source): ElementType {
  const type = elementType(spelling);
  if (type) return type;
  const what = /^.?O/.test(spelling) ? 'pickled Python objects' : `values of the type ${quote(spelling)}`;
  throw source.error(`it holds ${what}. Convert them with astype(float) or astype(str), and save it again.`);
}

function layoutOf(
  description: Json | undefined,
  source: Source,
): Pick<StoredArray, 'fields' | 'elementBytes'> {
  const fields: Field[] = [];
  let offset = 0;
  function add(name: string, type: Json | undefined, count: number): void {
    if (typeof type === 'string' && name === '' && offset > 0 && /^\|V\d+$/.test(type)) {
      offset += Number(type.slice(2));
    } else if (typeof type === 'string') {
      const known = knownType(type, source);
      fields.push({ name, type: known, offset, count });
      offset += known.bytes * count;
    } else if (Array.isArray(type) && count === 1) {
      for (const member of type) {
        if (!Array.isArray(member)) throw new Error('its type cannot be read');
        const [label, inner, shape = []] = member;
        const own = String(Array.isArray(label) ? label[1] : label);
        add(name && own ? `${name}.${own}` : own, inner, sizeOf(shapeOf(shape)));
      }
    } else throw new Error('its type cannot be read');
  }
  add('', description, 1);
  return { fields, elementBytes: offset };
}

/** Reads the header of an NPY file, of any version. */
export function readNpy(bytes: Uint8Array, source: Source): StoredArray {
  const reader = new ByteReader(bytes);
  if (latin1(reader.take(6)) !== '\x93NUMPY') throw new Error('it does not start like one');
  const [version] = reader.take(2);
  const headerBytes = reader.unsigned(version === 1 ? 2 : 4);
  if (headerBytes > largestHeader) throw new Error('its header is over 4 MB');
  const header = parsePythonLiteral(textOf(reader.take(headerBytes)), source);
  if (!(header instanceof Map)) throw new Error('its header cannot be read');
  return {
    shape: shapeOf(header.get('shape')),
    isFortranOrder: header.get('fortran_order') === true,
    ...layoutOf(header.get('descr'), source),
    data: reader.take(reader.left),
  };
}

export function requireWhole({ shape, elementBytes, data }: StoredArray): void {
  const expected = sizeOf(shape) * elementBytes;
  if (expected !== data.length) {
    throw new Error(`its shape [${shape.join(', ')}] needs ${expected} bytes, and it has ${data.length}`);
  }
}

/** How many columns `array` makes. */
export function widthOf({ shape, fields }: StoredArray): number {
  return sizeOf(shape.slice(1)) * fields.reduce((sum, { count }) => sum + count, 0);
}

/** Where the elements of the first row are, in row-major order, in an array that is stored column-major. */
function fortranPlaces([rowCount, ...rest]: readonly number[]): number[] {
  let places = [0];
  let stride = rowCount;
  for (const length of rest) {
    places = places.flatMap((place) => Array.from({ length }, (_, index) => place + index * stride));
    stride *= length;
  }
  return places;
}

/** The columns of an array. Its first axis counts rows, and the rest are flattened in row-major order. */
export function arrayBlocks(array: StoredArray, stem: string, source: Source): Block[] {
  const { shape, isFortranOrder, fields, elementBytes, data } = array;
  const width = widthOf(array);
  checkShape(shape[0], width, source);
  if (width === 0) return [];
  requireWhole(array);
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const perRow = sizeOf(shape.slice(1));
  const places = isFortranOrder ? fortranPlaces(shape) : Array.from({ length: perRow }, (_, index) => index);
  const rowBytes = (isFortranOrder ? 1 : perRow) * elementBytes;
  return fields
    .filter(({ count }) => count > 0)
    .map(({ name, type, offset, count }) => {
      const starts = places.flatMap((place) =>
        Array.from({ length: count }, (_, index) => place * elementBytes + offset + index * type.bytes),
      );
      return {
        names: vectorNames(name || stem, starts.length),
        shape: shape.length > 2 && count === 1 ? shape.slice(1) : undefined,
        cell: (row, column) => type.read(view, row * rowBytes + starts[column]),
      };
    });
}

export function arrayGrid(array: StoredArray, source: Source): Grid {
  if (array.shape.length === 0) throw source.error('it holds a single value. Save an array with a row each.');
  return blockGrid(arrayBlocks(array, '', source), array.shape[0], source);
}

export function read({ bytes, source }: FormatInput): Grid {
  return arrayGrid(readNpy(bytes, source), source);
}
