import { decompress } from 'fzstd';
import { ByteReader } from './bytes.js';
import type { Budget } from './limits.js';

const magic = 0xfd2fb528;
const largestBlock = 1 << 17;
const largestWindow = 1 << 27;
const blockTypes = { repeated: 1, compressed: 2 };

/** The most that the frames can unpack to, from their headers. */
function sizeBound(packed: Uint8Array): number {
  const reader = new ByteReader(packed);
  let total = 0;
  while (reader.left > 0) {
    if (reader.unsigned(4) !== magic) throw new Error('a Zstandard frame is broken');
    const flags = reader.byte();
    const isOneSegment = (flags & 0x20) !== 0;
    const windowBytes = isOneSegment ? 0 : 2 ** (10 + (reader.byte() >> 3));
    if (windowBytes > largestWindow) throw new Error('a Zstandard window is over 128 MB');
    reader.skip([0, 1, 2, 4][flags & 3]);
    const declared = reader.unsigned([isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]);
    let blocks = 0;
    for (let isLast = false; !isLast; ) {
      const header = reader.unsigned(3);
      const [type, size] = [(header >> 1) & 3, header >> 3];
      isLast = (header & 1) === 1;
      reader.skip(type === blockTypes.repeated ? 1 : size);
      blocks += type === blockTypes.compressed ? largestBlock : size;
    }
    if (declared > blocks) throw new Error('a Zstandard frame is shorter than it declares');
    if (flags & 4) reader.skip(4);
    total += blocks;
  }
  return total;
}

/** Unpacks Zstandard of unknown size, if the most that it could be is within `budget`. */
export function unzstd(packed: Uint8Array, budget: Budget): Uint8Array {
  const bound = sizeBound(packed);
  if (bound > budget.left) budget.spend(bound);
  const bytes = decompress(packed);
  budget.spend(bytes.length);
  return bytes;
}
