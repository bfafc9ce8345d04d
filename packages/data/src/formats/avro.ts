import { snappyUncompress } from 'hyparquet/src/snappy.js';
import type { Grid } from '../infer/grid.js';
import { sequenceGrid } from '../json/read.js';
import type { Located } from '../json/scan.js';
import { tableLimits } from '../limits.js';
import { quote } from '../source.js';
import { compileSchema, readBytes, readItems, readLong } from './avro-schema.js';
import { ByteReader, checkCrc, latin1, textOf } from './bytes.js';
import { inflate } from './inflate.js';
import { type Budget, byteBudget, valueBudget } from './limits.js';
import type { FormatInput } from './options.js';
import { unzstd } from './zstd.js';

const markerBytes = 16;
const mostValuesInRow = 10 * tableLimits.columns;

function unsnappy(block: Uint8Array, budget: Budget): Uint8Array {
  const reader = new ByteReader(block);
  const packed = reader.take(block.length - 4);
  const size = new ByteReader(packed).varint();
  budget.spend(size);
  const bytes = new Uint8Array(size);
  snappyUncompress(packed, bytes);
  checkCrc(bytes, reader.view.getUint32(reader.offset));
  return bytes;
}

const codecs = new Map<string, (block: Uint8Array, budget: Budget) => Uint8Array>([
  ['null', (block) => block],
  ['deflate', (block, budget) => inflate(block, 'raw', budget.spend)],
  ['snappy', unsnappy],
  ['zstandard', unzstd],
]);

/** Reads an Avro container file. Its rows are decoded one at a time, and never all held. */
export function read({ bytes, options, source }: FormatInput): Grid {
  const file = new ByteReader(bytes);
  if (latin1(file.take(4)) !== 'Obj\x01') throw new Error('it does not start like one');
  const declared = valueBudget(bytes.length, source);
  const metadata = new Map<string, string>();
  readItems(file, declared.spend, () => metadata.set(textOf(readBytes(file)), textOf(readBytes(file))));
  const marker = latin1(file.take(markerBytes));
  const schema: unknown = JSON.parse(metadata.get('avro.schema') ?? '');
  const codec = metadata.get('avro.codec') ?? 'null';
  const unpack = codecs.get(codec);
  if (!unpack) {
    throw source.error(`its codec is ${quote(codec)}. Save it with one of ${[...codecs.keys()].join(', ')}.`);
  }

  const budget = byteBudget(bytes.length, source);
  const blocks: { count: number; data: Uint8Array }[] = [];
  while (file.left > 0) {
    const count = readLong(file);
    declared.spend(count);
    const packed = readBytes(file);
    if (latin1(file.take(markerBytes)) !== marker) throw new Error('a block does not end with its marker');
    blocks.push({ count, data: unpack(packed, budget) });
  }

  function* rows(): Iterable<Located> {
    const values = valueBudget(bytes.length, source);
    let [line, inRow] = [0, 0];
    function spend(count: number): void {
      inRow += count;
      if (inRow > mostValuesInRow) {
        throw source.error(
          `it has more than the limit of ${mostValuesInRow} values. Split it.`,
          `row ${line}`,
        );
      }
      values.spend(count);
    }
    const decode = compileSchema(schema, spend, source);
    for (const { count, data } of blocks) {
      const reader = new ByteReader(data);
      for (let left = count; left > 0; left--) {
        line++;
        inRow = 0;
        yield { value: decode(reader, 0), line };
      }
      if (reader.left > 0) throw new Error('a block goes on after its last row');
    }
  }
  return sequenceGrid(rows, options.header, source);
}
