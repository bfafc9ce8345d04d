import { decompress as decompressZstd } from 'fzstd';
import type { ColumnMetaData, Compressors, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { decompressBrotli } from 'hyparquet-compressors';
import type { Source } from '../source.js';
import { ByteReader, checkCrc } from './bytes.js';
import { inflateTo } from './inflate.js';
import type { Budget } from './limits.js';
import { unlz4, unlz4Hadoop } from './lz4.js';
import { checkThrift } from './thrift.js';

/** Snappy is built into hyparquet. */
export const compressors: Compressors = {
  GZIP: (packed, size) => inflateTo(size, packed, 'gzip'),
  ZSTD: (packed, size) => decompressZstd(packed, new Uint8Array(size)),
  BROTLI: decompressBrotli,
  LZ4: unlz4Hadoop,
  LZ4_RAW: unlz4,
};

/** Some writers fill their last run up to a whole block. */
const runPadding = 1024;

/** Walks run-length and bit-packed runs of `bits`-bit values, and throws at one that is longer than its page. */
function checkRuns(reader: ByteReader, bits: number, count: number): number {
  let seen = 0;
  while (seen < count && reader.left > 0) {
    const header = reader.varint();
    const isPacked = header % 2 === 1;
    const length = Math.floor(header / 2) * (isPacked ? 8 : 1);
    if (length > count + runPadding) throw new Error('a run of values is longer than its page');
    // Even an empty packed run has its first byte read.
    const size = isPacked ? Math.max(1, (length * bits) / 8) : Math.ceil(bits / 8);
    reader.skip(Math.min(size, reader.left));
    seen += length;
  }
  return seen;
}

function checkLevels(levels: Uint8Array, highest: number, count: number): void {
  if (highest > 0 && checkRuns(new ByteReader(levels), 32 - Math.clz32(highest), count) < count) {
    throw new Error('a page is shorter than it declares');
  }
}

/**
 * hyparquet allocates whatever a page declares. This walks the pages of a column chunk first, and throws unless
 * their sizes, counts and runs agree with the chunk's metadata, which the limits have been checked against.
 */
export function checkPages(
  chunk: Uint8Array,
  { codec, type, num_values: declared }: ColumnMetaData,
  path: SchemaTree[],
  budget: Budget,
  source: Source,
): void {
  const reader = new ByteReader(chunk);
  const highestLevels = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)];
  let valuesLeft = Number(declared);

  while (reader.left > 1) {
    checkThrift(chunk.subarray(reader.offset), source);
    const header = parquetHeader(reader);
    const { uncompressed_page_size: size, data_page_header: v1, data_page_header_v2: v2 } = header;
    const stored = new ByteReader(reader.take(header.compressed_page_size));
    if (header.crc !== undefined) checkCrc(stored.bytes, header.crc >>> 0);
    budget.spend(size);
    if (header.type === 'DICTIONARY_PAGE') {
      const entries = header.dictionary_page_header?.num_values ?? -1;
      if (!(entries >= 0 && entries <= size + 8)) throw new Error('a dictionary is longer than its page');
      continue;
    }

    const { num_values: count = -1, encoding = '' } = (header.type === 'DATA_PAGE' ? v1 : v2) ?? {};
    valuesLeft -= count;
    if (!(count >= 0 && valuesLeft >= 0)) throw new Error('a page has more values than its column');
    const hasRuns = encoding === 'RLE' || encoding.endsWith('_DICTIONARY');
    let page: ByteReader;
    if (header.type === 'DATA_PAGE_V2' && v2) {
      if (!(v2.num_nulls >= 0 && v2.num_nulls <= count)) throw new Error('a page has more gaps than values');
      const lengths = [v2.repetition_levels_byte_length, v2.definition_levels_byte_length];
      for (const [at, length] of lengths.entries())
        checkLevels(stored.take(length), highestLevels[at], count);
      const rest = size - stored.offset;
      if (!hasRuns || rest === 0) continue;
      const packed = stored.take(stored.left);
      page = new ByteReader(v2.is_compressed ? decompressPage(packed, rest, codec, compressors) : packed);
    } else {
      page = new ByteReader(decompressPage(stored.bytes, size, codec, compressors));
      for (const highest of highestLevels) {
        if (highest > 0) checkLevels(page.take(page.unsigned(4)), highest, count);
      }
    }
    if (!hasRuns || page.left === 0) continue;
    const isBoolean = header.type === 'DATA_PAGE' ? type === 'BOOLEAN' : encoding === 'RLE';
    if (isBoolean) page.skip(4);
    checkRuns(page, isBoolean ? 1 : page.byte(), count);
  }
  if (valuesLeft > 0) throw new Error('a column is shorter than it declares');
}
