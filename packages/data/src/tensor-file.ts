// The contents of a safetensors file, in that form or as the document { metadata, tensors } in JSON or CBOR.
import { isRecord, requireNoOtherOptions, requireOneOf, sizeOf } from '@thalweg/core/internal';
import { decode, type EncodeOptions, encode, Token, Type } from 'cborg';
import {
  checkedDtype,
  type DecodeSafetensorsOptions,
  decodeSafetensors,
  encodeSafetensors,
  isCounts,
  knownDtype,
  type Safetensors,
  type StoredTensor,
} from './safetensors.js';
import { namedSource, quote, type Source } from './source.js';
import { impliedDtype, type TensorValues, tensorTypes } from './tensor-types.js';

/** A format that named tensors can be written in. */
export type TensorFileFormat = 'safetensors' | 'json' | 'cbor';

interface Listed {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly values: number[];
}

/** At up to 25 characters each, their JSON fits in a string. */
const MOST_NUMBERS = 2 ** 24;

/** Keys keep their order, and −0 its sign. */
const CBOR: EncodeOptions = {
  mapSorter: undefined,
  typeEncoders: { number: (x: number) => (Object.is(x, -0) ? new Token(Type.float, x) : null) },
};

/** Text that is the JSON of anything but a string stands in a document as that value. */
function embedded(text: string): unknown {
  try {
    const value = JSON.parse(text);
    return typeof value !== 'string' && JSON.stringify(value) === text ? value : text;
  } catch {
    return text;
  }
}

function listed(name: string, tensor: StoredTensor, source: Source): Listed {
  const dtype = checkedDtype(name, tensor, source);
  const values = Array.from(tensor.values as TensorValues);
  if (values.every(Number.isFinite)) return { dtype, shape: tensor.shape, values };
  throw source.error(`${quote(name)} holds NaN, infinity or 64-bit integers. Write it as safetensors.`);
}

function tensorJson({ dtype, shape, values }: Listed): string {
  // Nine digits tell any two float32 apart.
  const digits = (x: number): number | string =>
    Object.is(x, -0) ? '-0.0' : dtype === 'F32' ? Number(x.toPrecision(9)) : x;
  return `{"dtype":"${dtype}","shape":[${shape}],"values":[${values.map(digits)}]}`;
}

/** An object with a line for each member. */
function objectJson<Value>(members: [string, Value][], format: (value: Value) => string): string {
  return `{${members.map(([name, value]) => `\n    ${JSON.stringify(name)}: ${format(value)}`)}\n  }`;
}

/** Writes named tensors and their metadata. No format loses a bit of them. */
export function encodeTensorFile(contents: Safetensors, format: TensorFileFormat): Uint8Array {
  requireOneOf(['safetensors', 'json', 'cbor'])('encodeTensorFile', { format });
  if (format === 'safetensors') return encodeSafetensors(contents);
  const source = namedSource('encodeTensorFile');
  const count = Object.values(contents.tensors).reduce((total, { values }) => total + values.length, 0);
  if (count > MOST_NUMBERS)
    throw source.error(`${format} holds at most ${MOST_NUMBERS} numbers, got ${count}. Write safetensors.`);
  const metadata = Object.entries(contents.metadata).map(([name, text]): [string, unknown] => [
    name,
    embedded(text),
  ]);
  const tensors = Object.entries(contents.tensors).map(([name, tensor]): [string, Listed] => [
    name,
    listed(name, tensor, source),
  ]);
  if (format === 'cbor') {
    const document = { metadata: Object.fromEntries(metadata), tensors: Object.fromEntries(tensors) };
    return new Uint8Array(encode(document, CBOR));
  }
  return new TextEncoder().encode(
    `{\n  "metadata": ${objectJson(metadata, JSON.stringify)},\n  "tensors": ${objectJson(tensors, tensorJson)}\n}\n`,
  );
}

function textEncoding([first, second]: Uint8Array): string {
  return first === 0xff && second === 0xfe
    ? 'utf-16le'
    : first === 0xfe && second === 0xff
      ? 'utf-16be'
      : 'utf-8';
}

/** A safetensors file starts with a 64-bit length below 2³², and no document starts with as many zeros. */
function formatOf(bytes: Uint8Array): TensorFileFormat {
  if (bytes.subarray(4, 8).every((byte) => byte === 0)) return 'safetensors';
  const isCborMap = bytes[0] >> 5 === 5;
  if (isCborMap) return 'cbor';
  const start = new TextDecoder(textEncoding(bytes)).decode(bytes.subarray(0, 1024));
  return /^\s*\{|"metadata"/.test(start) ? 'json' : 'safetensors';
}

function parse(bytes: Uint8Array, format: TensorFileFormat, source: Source): unknown {
  try {
    if (format === 'cbor') return decode(bytes, { allowBigInt: false });
    return JSON.parse(new TextDecoder(textEncoding(bytes), { fatal: true }).decode(bytes));
  } catch (cause) {
    throw source.error(
      `it is damaged, or is not ${format.toUpperCase()}: ${(cause as Error).message.replace(/\s+/g, ' ')}. Copy or make it again.`,
    );
  }
}

function stored(name: string, entry: unknown, source: Source): StoredTensor {
  const { dtype: given, shape, values: list } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
  if (typeof given !== 'string' || !isCounts(shape) || !Array.isArray(list) || list.length !== sizeOf(shape))
    throw source.error(`${quote(name)} must have a dtype, a shape, and a flat list of values that fills it.`);
  const dtype = knownDtype(name, given, source);
  const { arrayType } = tensorTypes[dtype];
  const values = new arrayType(new ArrayBuffer(list.length * arrayType.BYTES_PER_ELEMENT));
  if (typeof values[0] === 'bigint')
    throw source.error(`${quote(name)} is ${dtype}, which only safetensors holds.`);
  const isFloat = values instanceof Float32Array || values instanceof Float64Array;
  for (const [i, value] of list.entries()) {
    if (typeof value === 'number') values[i] = value;
    if (typeof value === 'number' && (isFloat ? Number.isFinite(values[i]) : values[i] === value)) continue;
    throw source.error(`value ${i} of ${quote(name)} must be a finite number of type ${dtype}.`);
  }
  return dtype === impliedDtype(values) ? { shape, values } : { shape, values, dtype };
}

/** Reads what {@link encodeTensorFile} wrote, and tells the format from the bytes. */
export function decodeTensorFile(
  bytes: Uint8Array,
  { name = 'decodeTensorFile', ...rest }: DecodeSafetensorsOptions = {},
): Safetensors & { readonly format: TensorFileFormat } {
  requireNoOtherOptions('decodeTensorFile', rest);
  const format = bytes instanceof Uint8Array ? formatOf(bytes) : 'safetensors';
  if (format === 'safetensors') return { ...decodeSafetensors(bytes, { name }), format };
  const source = namedSource(name);
  const { metadata, tensors } = parse(bytes, format, source) as Record<string, unknown>;
  if (!isRecord(metadata) || !isRecord(tensors)) {
    throw source.error(
      `it is ${format.toUpperCase()}, but not a model: it needs the objects "metadata" and "tensors". Use a file that Thalweg wrote.`,
    );
  }
  const mapValues = <Value>(
    record: object,
    f: (value: unknown, key: string) => Value,
  ): Record<string, Value> =>
    Object.fromEntries(Object.entries(record).map(([key, value]) => [key, f(value, key)]));
  return {
    tensors: mapValues(tensors, (entry, key) => stored(key, entry, source)),
    metadata: mapValues(metadata, (value) => (typeof value === 'string' ? value : JSON.stringify(value))),
    format,
  };
}
