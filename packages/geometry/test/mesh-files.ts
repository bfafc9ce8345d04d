// One small solid in every format: a pyramid of height 1.5 on a square of side 4, whose area is 36.
import { encodePly } from '../src/point-clouds/index.js';

const VERTICES = ['-2 -2 0', '2 -2 0', '2 2 0', '-2 2 0', '0 0 1.5'];
const FACES = ['4 3 2 1 0', '3 0 1 4', '3 1 2 4', '3 2 3 4', '3 3 0 4'];
const text = (...lines) => `${lines.flat().join('\n')}\n`;

export const POINTS = VERTICES.flatMap((line) => line.split(' ').map(Number));

export const TEXTS = {
  'a.off': text('OFF', '5 5 0', VERTICES, FACES),
  'a.obj': text(
    '# Faces: 5',
    VERTICES.map((line) => `v ${line}`),
    'vn 0 0 1',
    'f 4 3 2 1',
    'f 1/1 2/1 5/1',
    'f -4 -3 -1',
    'f 3 4 \\\n5',
    'f 4//1 1//1 5//1',
  ),
  'a.ply': text(
    ['ply', 'format ascii 1.0', 'comment end_header', 'element vertex 5', 'property uchar red'],
    ['x', 'y', 'z'].map((axis) => `property float ${axis}`),
    ['element face 5', 'property list uchar int vertex_index', 'property list int float other', 'end_header'],
    VERTICES.map((line) => `7 ${line}`),
    FACES.map((line) => `${line} 2 0.5 0.5`),
  ),
  'a.xyz': text('5', VERTICES),
};

/** Written here byte by byte, with coordinates of three types, a strip of triangles, and a first value that is a line feed. */
function packed(isLittleEndian) {
  const header = text(
    [
      'ply',
      `format binary_${isLittleEndian ? 'little' : 'big'}_endian 1.0`,
      'element vertex 5',
      'property uchar red',
    ],
    [
      'property double z',
      'property short x',
      'property float32 y',
      'element face 3',
      'property list ushort uint vertex_indices',
    ],
    ['element tristrips 1', 'property list int int vertex_indices', 'end_header'],
  );
  const chunks = [Buffer.from(header)];
  const put = (type, ...values) => {
    for (const value of values) {
      const view = new DataView(new ArrayBuffer(/\d+/.exec(type) / 8));
      view[`set${type}`](0, value, isLittleEndian);
      chunks.push(Buffer.from(view.buffer));
    }
  };
  for (const [x, y, z] of VERTICES.map((line) => line.split(' ').map(Number))) {
    put('Uint8', 10);
    put('Float64', z);
    put('Int16', x);
    put('Float32', y);
  }
  for (const [size, ...corners] of FACES.slice(0, 3).map((line) => line.split(' ').map(Number))) {
    put('Uint16', size);
    put('Uint32', ...corners);
  }
  put('Int32', 5, 2, 3, 4, 0, -1);
  return Buffer.concat(chunks);
}

export const FILES = {
  ...Object.fromEntries(Object.entries(TEXTS).map(([name, content]) => [name, Buffer.from(content)])),
  'little.ply': packed(true),
  'big.ply': packed(false),
  'written.ply': Buffer.from(encodePly(POINTS)),
};

/** The area, and the volume with the sign that the faces' turn gives it. */
export function measure({ vertices, triangles }) {
  let [area, volume] = [0, 0];
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => vertices.subarray(3 * triangles[i + k], 3 * triangles[i + k] + 3));
    const normal = [1, 2, 0].map((j) => {
      const k = (j + 1) % 3;
      return (b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]);
    });
    area += Math.hypot(...normal) / 2;
    volume += normal.reduce((sum, x, k) => sum + x * a[k], 0) / 6;
  }
  return { area, volume };
}
