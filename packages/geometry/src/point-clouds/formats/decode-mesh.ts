import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { type Mesh, meshLimits } from '../mesh.js';
import { Lines, textOf } from './lines.js';
import { readObj } from './obj.js';
import { readOff } from './off.js';
import { readPly } from './ply.js';
import { readXyz } from './xyz.js';

const ofText = (read: (lines: Lines) => Mesh) => (bytes: Uint8Array, name: string) =>
  read(new Lines(name, textOf(bytes)));

/** Each format's reader, the ends of its files' names, and a line that only it has near the start. */
const FORMATS = {
  ply: { read: readPly, names: /\.ply$/i, sign: /^ply\s/i },
  off: { read: ofText(readOff), names: /\.off$/i, sign: /^[ \t]*(?:ST)?C?N?OFF/m },
  obj: { read: ofText(readObj), names: /\.obj$/i, sign: /^[ \t]*v[ \t]/m },
  xyz: { read: ofText(readXyz), names: /\.(?:xyz|xyzn|xyzrgb|pts)$/i, sign: /^[ \t]*[-+.\d]+[\s,;]/m },
} satisfies Record<MeshFormat, unknown>;

/** A format that a mesh can be read from. */
export type MeshFormat = 'ply' | 'off' | 'obj' | 'xyz';

const formats = Object.keys(FORMATS) as MeshFormat[];
const SNIFFED_BYTES = 1 << 16;

/** The options of {@link decodeMesh}. */
export interface DecodeMeshOptions {
  /** Default: told from the end of `name`, or else from the content. */
  format?: MeshFormat;
  /** What messages call it. */
  name?: string;
}

/** The format that a file is named as. */
export function formatNamed(name: string): MeshFormat | undefined {
  return formats.find((format) => FORMATS[format].names.test(name.replace(/\.gz$/i, '')));
}

function formatOf(bytes: Uint8Array, name: string): MeshFormat {
  const start = textOf(bytes.subarray(0, SNIFFED_BYTES));
  const format = formats.find((one) => FORMATS[one].sign.test(start));
  if (format) return format;
  throw new ThalwegError(`${name}: it is not PLY, OBJ, OFF or XYZ. Convert it to one of those.`);
}

/** Reads PLY, OBJ, OFF or XYZ. Polygons are cut into triangles. */
export function decodeMesh(content: Uint8Array | string, options: DecodeMeshOptions = {}): Mesh {
  const { format, name = 'The mesh', ...rest } = options;
  requireNoOtherOptions('decodeMesh', rest);
  if (format !== undefined) requireOneOf(formats)('decodeMesh', { format });
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  if (!(bytes instanceof Uint8Array))
    throw new ThalwegError('decodeMesh: it needs the content of a file, as a Uint8Array or a string.');
  if (bytes.length === 0) throw new ThalwegError(`${name}: it is empty.`);
  if (bytes.length > meshLimits.bytes)
    throw new ThalwegError(`${name}: it is larger than the limit of ${meshLimits.bytes / 1e6} MB. Split it.`);
  return FORMATS[format ?? formatNamed(name) ?? formatOf(bytes, name)].read(bytes, name);
}
