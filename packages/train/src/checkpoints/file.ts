// A checkpoint is a safetensors file. Its metadata has the state as JSON, in which each typed array names a tensor.
import { ThalwegError } from '@thalweg/core';
import { isPlainObject, mapValues } from '@thalweg/core/internal';
import { decodeSafetensors, encodeSafetensors, type StoredTensor, type TensorValues } from '@thalweg/data';

const FORMAT = 1;
const CONTENT = 'thalweg-checkpoint';
/** What stands in the checksum's place while the file is hashed. */
const BLANK = '0'.repeat(64);

/** Thrown for a sound file of a later version, which must not be passed over as if it were damaged. */
export class NewerFormatError extends ThalwegError {}

async function sha256(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>);
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** What JSON cannot hold becomes a record with the one key `$`, and a record that has such a key is wrapped. */
function toJson(value: unknown, path: string, tensors: Map<string, StoredTensor>): unknown {
  const child = (item: unknown, name: string | number): unknown => toJson(item, `${path}/${name}`, tensors);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (value === undefined) return { $: ['undefined'] };
  if (Object.is(value, -0)) return { $: ['number', '-0'] };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $: ['number', String(value)] };
  if (Array.isArray(value)) return Array.from(value, child);
  if (isPlainObject(value))
    return '$' in value ? { $: ['record', mapValues(value, child)] } : mapValues(value, child);
  if (!ArrayBuffer.isView(value)) {
    throw new ThalwegError(
      `checkpoint: ${path} cannot be saved. A state may hold only numbers, text, arrays, typed arrays and plain objects.`,
    );
  }
  const [name, values] = [tensors.has(path) ? `${path}#${tensors.size}` : path, value as TensorValues];
  tensors.set(name, { shape: [values.length], values });
  return { $: ['array', name] };
}

function fromJson(value: unknown, tensors: Readonly<Record<string, StoredTensor>>): unknown {
  const child = (item: unknown): unknown => fromJson(item, tensors);
  if (Array.isArray(value)) return value.map(child);
  if (!isPlainObject(value)) return value;
  if (!('$' in value)) return mapValues(value, child);
  const [tag, content] = value.$ as [string, never];
  if (tag === 'record') return mapValues(content, child);
  if (tag === 'array') return tensors[content].values;
  return tag === 'number' ? Number(content) : undefined;
}

export async function encodeCheckpoint(step: number, state: unknown): Promise<Uint8Array> {
  const arrays = new Map<string, StoredTensor>();
  const json = JSON.stringify(toJson(state, 'state', arrays));
  const metadata = { format: String(FORMAT), content: CONTENT, step: String(step), state: json };
  const encode = (checksum: string): Uint8Array =>
    encodeSafetensors({ tensors: Object.fromEntries(arrays), metadata: { ...metadata, checksum } });
  return encode(await sha256(encode(BLANK)));
}

export async function decodeCheckpoint(bytes: Uint8Array, step: number, name: string): Promise<unknown> {
  const { tensors, metadata } = decodeSafetensors(bytes, { name });
  const { format, content, checksum } = metadata;
  if (content !== CONTENT) throw new ThalwegError(`${name}: it is not a checkpoint.`);
  if (
    checksum !== (await sha256(encodeSafetensors({ tensors, metadata: { ...metadata, checksum: BLANK } })))
  ) {
    throw new ThalwegError(`${name}: its checksum does not match.`);
  }
  if (format !== String(FORMAT)) {
    throw new NewerFormatError(
      `${name}: the checkpoint has the newer format ${format}, and this version reads format ${FORMAT}. Update Thalweg.`,
    );
  }
  if (metadata.step !== String(step)) throw new ThalwegError(`${name}: it holds step ${metadata.step}.`);
  return fromJson(JSON.parse(metadata.state), tensors);
}
