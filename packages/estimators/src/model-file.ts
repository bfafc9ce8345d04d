import { ThalwegError } from '@thalweg/core';
import { isRecord } from '@thalweg/core/internal';
import {
  decodeTensorFile,
  encodeTensorFile,
  type Safetensors,
  type TensorFileFormat,
  type TensorValues,
  widenTensors,
} from '@thalweg/data';
import type { Summary } from './model.js';

const FORMAT = 1;

/** The metadata. The kind is plain text, and the rest is JSON. */
interface Header {
  readonly kind: string;
  readonly seed: number;
  readonly settings: object;
  readonly columns: readonly string[];
  readonly summary: Summary;
  readonly preprocessing: object;
}

export interface ModelFile extends Header {
  /** The values of a tensor, which must be finite and of this shape. */
  tensor(name: string, shape: readonly number[]): TensorValues;
  /** The names and shapes of all its tensors. */
  readonly shapes: Readonly<Record<string, readonly number[]>>;
  damaged(cause: string): ThalwegError;
}

/** FNV-1a of the metadata and the tensors, in order of name. It catches accidents, not forgery. */
function checksum({ tensors, metadata }: Safetensors): string {
  const text = Object.keys(metadata)
    .sort()
    .map((name) => metadata[name]);
  const values = Object.keys(tensors)
    .sort()
    .map((name) => tensors[name].values);
  let hash = 0x811c9dc5;
  for (const { buffer, byteOffset, byteLength } of [new TextEncoder().encode(text.join('\n')), ...values]) {
    for (const byte of new Uint8Array(buffer, byteOffset, byteLength))
      hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return (hash >>> 0).toString(16);
}

/** JSON and CBOR have no checksum, since other tools may write them again. */
export function writeModelFile(
  { kind, ...fields }: Header,
  tensors: Safetensors['tensors'],
  container: TensorFileFormat = 'safetensors',
): Uint8Array {
  const texts = Object.entries(fields).map(([name, value]) => [name, JSON.stringify(value)]);
  const metadata = { format: String(FORMAT), kind, ...Object.fromEntries(texts) };
  if (container === 'safetensors') metadata.checksum = checksum({ tensors, metadata });
  return encodeTensorFile({ tensors, metadata }, container);
}

function isNames(value: unknown): boolean {
  if (!Array.isArray(value) || value.length === 0) return false;
  return value.every((name) => typeof name === 'string') && new Set(value).size === value.length;
}

export function readModelFile(bytes: Uint8Array, name: string): ModelFile {
  const { tensors: written, metadata: stored, format: container } = decodeTensorFile(bytes, { name });
  const { checksum: expected, ...metadata } = stored;
  const { format, kind } = metadata;
  if (!/^[1-9]\d*$/.test(format) || kind === undefined) {
    throw new ThalwegError(
      `${name}: this is a ${container} file, but not a Thalweg model. Use one that fit made.`,
    );
  }
  if (Number(format) > FORMAT) {
    throw new ThalwegError(
      `${name}: the model has the newer format ${format}, and this version reads format ${FORMAT}. Update Thalweg.`,
    );
  }
  const damaged = (cause: string): ThalwegError =>
    new ThalwegError(`${name}: the model file is damaged: ${cause}. Copy it again, or fit again.`);
  if (container === 'safetensors' && expected !== checksum({ tensors: written, metadata }))
    throw damaged('its checksum does not match');
  const tensors = widenTensors(written, { name });

  const field = <T>(label: keyof Header, holds: (value: unknown) => boolean): T => {
    let value: unknown;
    try {
      value = JSON.parse(metadata[label]);
    } catch {
      throw damaged(`its "${label}" is missing or is not JSON`);
    }
    if (!holds(value)) throw damaged(`its "${label}" is not valid`);
    return value as T;
  };
  const tensor = (label: string, shape: readonly number[]): TensorValues => {
    const found = tensors[label];
    if (found?.shape.join() !== shape.join())
      throw damaged(`it has no tensor ${label} of shape [${shape.join(', ')}]`);
    if (!(found.values as TensorValues).every(Number.isFinite))
      throw damaged(`its tensor ${label} is not finite`);
    return found.values as TensorValues;
  };
  return {
    kind,
    seed: field('seed', Number.isSafeInteger),
    settings: field('settings', isRecord),
    columns: field('columns', isNames),
    summary: field('summary', (value) => isRecord(value) && Object.values(value).every(Number.isFinite)),
    preprocessing: field('preprocessing', isRecord),
    tensor,
    shapes: Object.fromEntries(Object.entries(tensors).map(([label, { shape }]) => [label, shape])),
    damaged,
  };
}
