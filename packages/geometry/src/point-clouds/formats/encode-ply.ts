import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { type Mesh, requireMesh, requirePoints } from '../mesh.js';
import { type PlyEncoding, plyEncodings } from './ply-header.js';

/** The options of {@link encodePly}. */
export interface EncodePlyOptions {
  /** Default `binary_little_endian`. */
  encoding?: PlyEncoding;
}

const NAME = 'encodePly';
const FACE_BYTES = 1 + 3 * 4;

function meshOf(shape: Mesh | ArrayLike<number>): Mesh {
  if (typeof shape === 'object' && shape && 'vertices' in shape) {
    requireMesh(NAME, shape);
    return shape;
  }
  requirePoints(NAME, 'points', shape);
  return { vertices: Float64Array.from(shape), triangles: new Uint32Array() };
}

function textOf({ vertices, triangles }: Mesh): string {
  const rows = (values: ArrayLike<number>, start: string): string =>
    Array.from(
      { length: values.length / 3 },
      (_, i) => `${start}${values[3 * i]} ${values[3 * i + 1]} ${values[3 * i + 2]}\n`,
    ).join('');
  return rows(vertices, '') + rows(triangles, '3 ');
}

/** A PLY file of a mesh, or of x, y and z of bare points. Coordinates are `float` if that loses nothing, and else `double`. */
export function encodePly(shape: Mesh | ArrayLike<number>, options: EncodePlyOptions = {}): Uint8Array {
  const { encoding = 'binary_little_endian', ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireOneOf(plyEncodings)(NAME, { encoding });
  const mesh = meshOf(shape);
  const { vertices, triangles } = mesh;
  const isFloat = vertices.every((value) => Math.fround(value) === value);
  const faces = triangles.length / 3;
  const header = [
    'ply',
    `format ${encoding} 1.0`,
    `element vertex ${vertices.length / 3}`,
    ...['x', 'y', 'z'].map((axis) => `property ${isFloat ? 'float' : 'double'} ${axis}`),
    ...(faces > 0 ? [`element face ${faces}`, 'property list uchar int vertex_indices'] : []),
    'end_header\n',
  ].join('\n');
  if (encoding === 'ascii') return new TextEncoder().encode(header + textOf(mesh));

  const [size, isLittleEndian] = [isFloat ? 4 : 8, encoding === 'binary_little_endian'];
  const faceStart = header.length + size * vertices.length;
  const bytes = new Uint8Array(faceStart + FACE_BYTES * faces);
  new TextEncoder().encodeInto(header, bytes);
  const view = new DataView(bytes.buffer);
  for (const [i, value] of vertices.entries())
    view[isFloat ? 'setFloat32' : 'setFloat64'](header.length + size * i, value, isLittleEndian);
  for (const [i, corner] of triangles.entries()) {
    const face = faceStart + FACE_BYTES * Math.floor(i / 3);
    bytes[face] = 3;
    view.setInt32(face + 1 + 4 * (i % 3), corner, isLittleEndian);
  }
  return bytes;
}
