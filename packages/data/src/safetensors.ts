import { isRecord, requireNoOtherOptions, sizeOf } from '@thalweg/core/internal';
import { namedSource, quote, type Source } from './source.js';
import { type Dtype, dtypes, impliedDtype, type StoredValues, tensorTypes } from './tensor-types.js';

/** The values of a tensor, in row-major order. */
export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: StoredValues;
  /**
   * The type in the file, where the array does not imply it: `F16`, `BF16`, `F8_E4M3` or `F8_E5M2` for a
   * `Float32Array`, which is rounded when written, and `BOOL` for a `Uint8Array`.
   */
  readonly dtype?: Dtype;
}

/** The contents of a safetensors file: named tensors, and text metadata. */
export interface Safetensors {
  readonly tensors: Readonly<Record<string, StoredTensor>>;
  readonly metadata: Readonly<Record<string, string>>;
}

/** The options of {@link decodeSafetensors} and {@link decodeTensorFile}. */
export interface DecodeSafetensorsOptions {
  /** What messages call the input, usually its file name. */
  name?: string;
}

/** A tensor as the header describes it. Its offsets count from the end of the header. */
interface Entry {
  readonly name: string;
  readonly shape: number[];
  readonly dtype: Dtype;
  readonly begin: number;
  readonly end: number;
}

const metadataKey = '__metadata__';
/** A file starts with the length of its header, as a little-endian integer of this many bytes. */
const prefixBytes = 8;
const largestHeader = 100_000_000;

export function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((count) => Number.isSafeInteger(count) && count >= 0);
}

function isMetadata(value: unknown): value is Record<string, string> {
  return isRecord(value) && Object.values(value).every((text) => typeof text === 'string');
}

function sortedEntries<T>(record: Readonly<Record<string, T>>): [string, T][] {
  return Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
}

export function knownDtype(name: string, dtype: string, source: Source): Dtype {
  const known = dtypes.find((candidate) => candidate === dtype);
  if (known) return known;
  throw source.error(
    `${quote(name)} has the type ${quote(dtype)}. Convert it to one of ${dtypes.join(', ')}.`,
  );
}

export function checkedDtype(
  name: string,
  { shape, values, dtype: asked }: StoredTensor,
  source: Source,
): Dtype {
  if (name === metadataKey)
    throw source.error(`the format reserves the name ${metadataKey}. Rename that tensor.`);
  const dtype = asked ?? impliedDtype(values);
  if (!dtype) throw source.error(`${quote(name)} must be a typed array, such as a Float32Array.`);
  const { arrayType } = tensorTypes[knownDtype(name, dtype, source)];
  if (!(values instanceof arrayType)) {
    throw source.error(`${quote(name)} must be a ${arrayType.name} to be written as ${dtype}. Convert it.`);
  }
  if (!isCounts(shape) || sizeOf(shape) !== values.length) {
    throw source.error(`${quote(name)} has ${values.length} values, which do not fill the shape [${shape}].`);
  }
  return dtype;
}

/** Writes a safetensors file. The same contents give the same bytes, in whatever order their keys were added. */
export function encodeSafetensors({ tensors, metadata }: Safetensors): Uint8Array {
  const source = namedSource('encodeSafetensors');
  if (!isMetadata(metadata))
    throw source.error('metadata must map names to strings. Use JSON.stringify on the rest.');
  // With the widest elements first, every tensor is aligned and there are no gaps, which the format forbids.
  const ordered = sortedEntries(tensors)
    .map(([name, tensor]) => ({ ...tensor, name, dtype: checkedDtype(name, tensor, source) }))
    .map((tensor) => ({ ...tensor, values: tensorTypes[tensor.dtype].encode(tensor.values) }))
    .sort((a, b) => tensorTypes[b.dtype].bytes - tensorTypes[a.dtype].bytes);

  const members: [string, unknown][] = [[metadataKey, Object.fromEntries(sortedEntries(metadata))]];
  let dataBytes = 0;
  for (const { name, dtype, shape, values } of ordered) {
    members.push([name, { dtype, shape, data_offsets: [dataBytes, dataBytes + values.byteLength] }]);
    dataBytes += values.byteLength;
  }
  const header = new TextEncoder().encode(JSON.stringify(Object.fromEntries(members)));
  const headerBytes = Math.ceil(header.length / prefixBytes) * prefixBytes;
  if (headerBytes > largestHeader)
    throw source.error('the header is over 100 MB. Move large metadata into tensors.');

  let at = prefixBytes + headerBytes;
  const file = new Uint8Array(at + dataBytes);
  new DataView(file.buffer).setBigUint64(0, BigInt(headerBytes), true);
  file.fill(' '.charCodeAt(0), prefixBytes, at).set(header, prefixBytes);
  for (const { values } of ordered) {
    file.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), at);
    at += values.byteLength;
  }
  return file;
}

function damaged(source: Source, cause: string): Error {
  return source.error(`it is damaged, or is not a safetensors file: ${cause}. Copy or make it again.`);
}

function splitFile(bytes: Uint8Array, source: Source): { header: Record<string, unknown>; data: Uint8Array } {
  if (bytes.length < prefixBytes) throw damaged(source, `it has only ${bytes.length} bytes`);
  const headerBytes = Number(new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, true));
  if (headerBytes > largestHeader) throw damaged(source, 'it does not start with the length of a header');
  const dataStart = prefixBytes + headerBytes;
  if (dataStart > bytes.length) throw damaged(source, 'it is cut short within its header');

  let header: unknown;
  try {
    header = JSON.parse(
      new TextDecoder('utf-8', { fatal: true }).decode(bytes.subarray(prefixBytes, dataStart)),
    );
  } catch {
    throw damaged(source, 'its header is not JSON');
  }
  if (!isRecord(header)) throw damaged(source, 'its header is not an object');
  return { header, data: bytes.subarray(dataStart) };
}

function readEntry(name: string, description: unknown, source: Source): Entry {
  const {
    dtype,
    shape,
    data_offsets: offsets,
  } = isRecord(description) ? description : ({} as Record<string, unknown>);
  if (typeof dtype !== 'string' || !isCounts(shape) || !isCounts(offsets) || offsets.length !== 2) {
    throw damaged(source, `${quote(name)} lacks a valid type, shape or offsets`);
  }
  const known = knownDtype(name, dtype, source);
  const [begin, end] = offsets;
  if (sizeOf(shape) * tensorTypes[known].bytes !== end - begin) {
    throw damaged(source, `the shape of ${quote(name)} does not match its size`);
  }
  return { name, shape, dtype: known, begin, end };
}

/** Reads a safetensors file. Nothing is allocated until the tensors are known to tile the file's data exactly. */
export function decodeSafetensors(
  bytes: Uint8Array,
  { name = 'decodeSafetensors', ...rest }: DecodeSafetensorsOptions = {},
): Safetensors {
  requireNoOtherOptions('decodeSafetensors', rest);
  const source = namedSource(name);
  if (!(bytes instanceof Uint8Array)) throw source.error('expected a Uint8Array.');
  const { header, data } = splitFile(bytes, source);
  const metadata = header[metadataKey] ?? {};
  if (!isMetadata(metadata)) throw damaged(source, 'its metadata is not all text');

  const entries = Object.entries(header)
    .filter(([key]) => key !== metadataKey)
    .map(([key, description]) => readEntry(key, description, source))
    .sort((a, b) => a.begin - b.begin || a.end - b.end);
  let covered = 0;
  for (const entry of entries) {
    if (entry.begin !== covered)
      throw damaged(source, `${quote(entry.name)} overlaps another tensor or leaves a gap`);
    covered = entry.end;
  }
  if (covered > data.length)
    throw damaged(source, `it is cut short, with ${data.length} of ${covered} bytes of data`);
  if (covered < data.length) throw damaged(source, 'it goes on after its last tensor');

  const tensors = entries.map(({ name: key, shape, dtype, begin, end }): [string, StoredTensor] => {
    const values = tensorTypes[dtype].decode(new Uint8Array(data.subarray(begin, end)).buffer);
    return [key, dtype === impliedDtype(values) ? { shape, values } : { shape, values, dtype }];
  });
  return { tensors: Object.fromEntries(tensors), metadata };
}
