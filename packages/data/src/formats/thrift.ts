import type { Source } from '../source.js';
import { ByteReader } from './bytes.js';
import { checkNesting } from './limits.js';

const types = { false: 2, byte: 3, i64: 6, double: 7, binary: 8, list: 9, struct: 12 };

/** Walks the struct, in Thrift's compact protocol, that starts `bytes`, and throws if it claims more than is there. */
export function checkThrift(bytes: Uint8Array, source: Source): void {
  const reader = new ByteReader(bytes);

  function skip(type: number, depth: number): void {
    checkNesting(depth, source);
    if (type === types.struct) {
      for (let field = reader.byte(); (field & 0x0f) !== 0; field = reader.byte()) {
        if (field >> 4 === 0) reader.varint();
        // The type of a boolean field is its value.
        if ((field & 0x0f) > types.false) skip(field & 0x0f, depth + 1);
      }
    } else if (type === types.list) {
      const header = reader.byte();
      for (let left = header >> 4 === 15 ? reader.varint() : header >> 4; left > 0; left--) {
        skip(header & 0x0f, depth + 1);
      }
    } else if (type <= types.byte) reader.skip(1);
    else if (type <= types.i64) reader.varint();
    else if (type === types.double) reader.skip(8);
    else if (type === types.binary) reader.skip(reader.varint());
    else throw new Error('a header cannot be read');
  }

  skip(types.struct, 0);
}
