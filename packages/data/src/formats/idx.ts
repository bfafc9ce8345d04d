import type { Grid } from '../infer/grid.js';
import { elementType } from './array-elements.js';
import { ByteReader } from './bytes.js';
import { arrayGrid } from './npy.js';
import type { FormatInput } from './options.js';

/** The element types by their code, as NumPy spells them. */
const spellings: Readonly<Record<number, string>> = {
  8: 'u1',
  9: 'i1',
  11: '>i2',
  12: '>i4',
  13: '>f4',
  14: '>f8',
};

/** Reads the format of MNIST: two zero bytes, the type, the number of axes, their lengths, and the values. */
export function read({ bytes, source }: FormatInput): Grid {
  const reader = new ByteReader(bytes);
  const [first, second, code, rank] = reader.take(4);
  const type = elementType(spellings[code] ?? '');
  if (first !== 0 || second !== 0 || !type) throw new Error('it does not start like one');
  const shape = Array.from({ length: rank }, () => reader.view.getUint32(reader.skip(4)));
  const fields = [{ name: '', type, offset: 0, count: 1 }];
  const data = reader.take(reader.left);
  return arrayGrid({ shape, isFortranOrder: false, fields, elementBytes: type.bytes, data }, source);
}
