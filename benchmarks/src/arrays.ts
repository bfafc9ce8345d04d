// The arrays that contenders share. It imports none of Thalweg, because the stock tfjs process loads it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface HostArray {
  readonly shape: number[];
  readonly values: Float32Array;
}

export type Arrays = Readonly<Record<string, HostArray>>;

export function mapValues<A, B>(
  record: Readonly<Record<string, A>>,
  f: (value: A, name: string) => B,
): Record<string, B> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, f(value, name)]));
}

/** Normal draws by Box and Muller, over a Weyl sequence mixed by MurmurHash3's finaliser. */
export function normalArray(seed: number, shape: number[], deviation = 1): HostArray {
  let state = Math.imul(seed, 0x632be5ab);
  const uniform = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
  const draw = (): number =>
    deviation * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { shape, values: Float32Array.from({ length: shape.reduce((a, b) => a * b, 1) }, draw) };
}

/** Writes `shapes.json`, and each array's raw float32 values as `<name>.f32`. */
export function writeArrays(folder: string, arrays: Arrays): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'shapes.json'), JSON.stringify(mapValues(arrays, ({ shape }) => shape)));
  for (const [name, { values }] of Object.entries(arrays)) writeFileSync(join(folder, `${name}.f32`), values);
}

export function readArrays(folder: string): Arrays {
  const shapes: Record<string, number[]> = JSON.parse(readFileSync(join(folder, 'shapes.json'), 'utf8'));
  return mapValues(shapes, (shape, name) => {
    const { buffer, byteOffset, length } = readFileSync(join(folder, `${name}.f32`));
    return { shape, values: new Float32Array(buffer, byteOffset, length / 4) };
  });
}
