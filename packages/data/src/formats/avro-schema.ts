import type { Json } from '../json/scan.js';
import { quote, type Source } from '../source.js';
import { type ByteReader, textOf } from './bytes.js';
import { dateCell, dayMilliseconds, integerCell } from './cells.js';
import { checkNesting, textCost } from './limits.js';

/** Reads one value, at `depth` levels below its row. */
export type Decoder = (reader: ByteReader, depth: number) => Json;

interface Schema {
  readonly type: unknown;
  readonly name?: string;
  readonly namespace?: string;
  readonly logicalType?: string;
  readonly fields?: readonly { readonly name: string; readonly type: unknown }[];
  readonly symbols?: readonly string[];
  readonly items?: unknown;
  readonly values?: unknown;
  readonly size?: number;
  readonly scale?: number;
}

/** A zigzag integer: 0, −1, 1, −2 are stored as 0, 1, 2, 3. Exact up to 2⁵². */
export function readLong(reader: ByteReader): number {
  const stored = reader.varint();
  return stored % 2 === 0 ? stored / 2 : -(stored + 1) / 2;
}

function readBigLong(reader: ByteReader): bigint {
  const start = reader.offset;
  reader.varint();
  const groups = reader.bytes.subarray(start, reader.offset);
  const stored = groups.reduceRight((value, byte) => (value << 7n) | BigInt(byte & 0x7f), 0n);
  return (stored >> 1n) ^ -(stored & 1n);
}

export function readBytes(reader: ByteReader): Uint8Array {
  return reader.take(readLong(reader));
}

/** Calls `readItem` for each item of an array or a map, after telling `spend` how many are to come. */
export function readItems(reader: ByteReader, spend: (count: number) => void, readItem: () => void): void {
  for (let count = readLong(reader); count !== 0; count = readLong(reader)) {
    // A negative count is followed by the size in bytes.
    if (count < 0) readLong(reader);
    spend(Math.abs(count));
    for (let left = Math.abs(count); left > 0; left--) readItem();
  }
}

const primitives = new Map<unknown, Decoder>([
  ['null', () => null],
  ['boolean', (reader) => reader.byte() !== 0],
  ['int', readLong],
  ['long', (reader) => integerCell(readBigLong(reader))],
  ['float', (reader) => reader.view.getFloat32(reader.skip(4), true)],
  ['double', (reader) => reader.view.getFloat64(reader.skip(8), true)],
  ['bytes', (reader) => textOf(readBytes(reader))],
  ['string', (reader) => textOf(readBytes(reader))],
]);

const toMilliseconds = new Map<unknown, (count: bigint) => bigint>([
  ['date', (days) => days * BigInt(dayMilliseconds)],
  ['timestamp-millis', (count) => count],
  ['timestamp-micros', (count) => count / 1000n],
  ['timestamp-nanos', (count) => count / 1_000_000n],
]);

/** Two's complement, highest byte first, over 10^scale. */
function decimal(bytes: Uint8Array, scale: number): number {
  if (bytes.length > 128) throw new Error('a decimal is too long');
  const size = bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return Number(`${BigInt.asIntN(8 * bytes.length, size)}e${-scale}`);
}

function pick<T>(choices: readonly T[], reader: ByteReader): T {
  const choice = choices[readLong(reader)];
  if (choice === undefined) throw new Error('a value is not one that its schema allows');
  return choice;
}

/** Turns a schema into a decoder. `spend` hears of values before they are made, since some take no bytes at all. */
export function compileSchema(root: unknown, spend: (count: number) => void, source: Source): Decoder {
  const named = new Map<string, Decoder>();

  function compile(schema: unknown, namespace: string, level: number): Decoder {
    checkNesting(level, source);
    if (typeof schema === 'string') {
      const known = primitives.get(schema) ?? named.get(`${namespace}.${schema}`) ?? named.get(schema);
      if (!known) throw new Error(`its schema has no type ${quote(schema)}`);
      return known;
    }
    if (Array.isArray(schema)) {
      const branches = schema.map((branch) => compile(branch, namespace, level + 1));
      return (reader, depth) => pick(branches, reader)(reader, depth);
    }
    const { name, namespace: own = namespace } = schema as Schema;
    if (name === undefined) return compileObject(schema as Schema, namespace, level);
    const fullName = name.includes('.') || !own ? name : `${own}.${name}`;
    // A record may hold itself, so its name is known before its fields are.
    named.set(fullName, (reader, depth) => decoder(reader, depth));
    const decoder = compileObject(schema as Schema, fullName.replace(/\.?[^.]*$/, ''), level);
    return decoder;
  }

  function compileObject(schema: Schema, namespace: string, level: number): Decoder {
    const { type, logicalType, fields = [], symbols = [], size = -1, scale = 0 } = schema;
    const inner = (child: unknown): Decoder => {
      const decoder = compile(child, namespace, level + 1);
      return (reader, depth) => {
        checkNesting(depth + 1, source);
        return decoder(reader, depth + 1);
      };
    };
    const time = toMilliseconds.get(logicalType?.replace('local-', ''));
    if (time && (type === 'int' || type === 'long'))
      return (reader) => dateCell(Number(time(readBigLong(reader))));

    if (type === 'fixed' || type === 'bytes') {
      if (type === 'fixed' && !Number.isInteger(size))
        throw new Error('a size in its schema is not a number');
      const bytes = type === 'bytes' ? readBytes : (reader: ByteReader): Uint8Array => reader.take(size);
      return (reader) => (logicalType === 'decimal' ? decimal(bytes(reader), scale) : textOf(bytes(reader)));
    }
    if (type === 'enum') {
      return (reader) => {
        const symbol = String(pick(symbols, reader));
        spend(textCost(symbol));
        return symbol;
      };
    }
    if (type === 'record' || type === 'error') {
      const members = fields.map((field) => [String(field.name), inner(field.type)] as const);
      const cost = members.reduce((sum, [name]) => sum + 1 + textCost(name), 0);
      return (reader, depth) => {
        spend(cost);
        const record = new Map<string, Json>();
        for (const [name, decode] of members) record.set(name, decode(reader, depth));
        return record;
      };
    }
    if (type === 'array') {
      const decode = inner(schema.items);
      return (reader, depth) => {
        const items: Json[] = [];
        readItems(reader, spend, () => items.push(decode(reader, depth)));
        return items;
      };
    }
    if (type === 'map') {
      const decode = inner(schema.values);
      return (reader, depth) => {
        const entries = new Map<string, Json>();
        readItems(reader, spend, () => entries.set(textOf(readBytes(reader)), decode(reader, depth)));
        return entries;
      };
    }
    return compile(type, namespace, level + 1);
  }

  return compile(root, '', 0);
}
