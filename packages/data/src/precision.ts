// Weights in fewer bits. Only arrays of two axes or more are narrowed: biases and statistics are few, and sensitive.
import { requireOneOf } from '@thalweg/core/internal';
import type { Safetensors, StoredTensor } from './safetensors.js';
import { float16 } from './small-floats.js';
import { namedSource, quote, type Source } from './source.js';

/** Every {@link Precision}. */
export const precisions = ['float32', 'float16', 'int8'] as const;

/** How a weight is stored. */
export type Precision = (typeof precisions)[number];

/** Stored tensors, by name. */
export type StoredTensors = Safetensors['tensors'];
type Entries = [string, StoredTensor][];

/** The scales of an int8 tensor have its name, and then this. */
const SCALE = ':scale';
const LARGEST_CODE = 127;
const LARGEST_FLOAT16 = 65504;

function toFloat16(name: string, shape: readonly number[], values: Float32Array, source: Source): Entries {
  const stray = values.find((value) => Math.abs(value) > LARGEST_FLOAT16);
  if (stray !== undefined) {
    throw source.error(
      `float16 holds values up to ${LARGEST_FLOAT16}, and ${quote(name)} has ${stray}. Save it as int8 or float32.`,
    );
  }
  const rounded = values.map((value) => float16.decode(float16.encode(value)));
  return [[name, { shape, values: rounded, dtype: 'F16' }]];
}

/** w ≈ s · q, with q from −127 to 127 and one scale s for each position on the last axis: an output channel. */
function toInt8(name: string, shape: readonly number[], values: Float32Array): Entries {
  const width = shape[shape.length - 1];
  const scales = new Float32Array(width);
  for (let i = 0; i < values.length; i++)
    scales[i % width] = Math.max(scales[i % width], Math.abs(values[i]) / LARGEST_CODE);
  const codes = new Int8Array(values.length).map((_, i) =>
    Math.max(-LARGEST_CODE, Math.min(LARGEST_CODE, Math.round(values[i] / (scales[i % width] || 1)))),
  );
  return [
    [name, { shape, values: codes }],
    [name + SCALE, { shape: [width], values: scales }],
  ];
}

/** The tensors as they are to be written at this precision. {@link widenTensors} reads them back. */
export function narrowTensors(tensors: StoredTensors, precision: Precision): StoredTensors {
  requireOneOf(precisions)('narrowTensors', { precision });
  const source = namedSource('narrowTensors');
  const entries = Object.entries(tensors).flatMap(([name, tensor]): Entries => {
    const { shape, values } = tensor;
    if (precision === 'float32' || shape.length < 2 || !(values instanceof Float32Array))
      return [[name, tensor]];
    if (!values.every(Number.isFinite))
      throw source.error(`${quote(name)} holds NaN or infinity. Save it as float32.`);
    return precision === 'int8' ? toInt8(name, shape, values) : toFloat16(name, shape, values, source);
  });
  return Object.fromEntries(entries);
}

/** The tensors of a file, with each that has int8 codes and scales as the float32 values that they stand for. */
export function widenTensors(
  tensors: StoredTensors,
  { name: caller = 'widenTensors' }: { name?: string } = {},
): StoredTensors {
  const isScale = (name: string): boolean =>
    name.endsWith(SCALE) && tensors[name.slice(0, -SCALE.length)]?.values instanceof Int8Array;
  const entries = Object.entries(tensors).flatMap(([name, tensor]): Entries => {
    if (isScale(name)) return [];
    const { shape, values: codes } = tensor;
    if (!(codes instanceof Int8Array && Object.hasOwn(tensors, name + SCALE))) return [[name, tensor]];
    const { values: scales } = tensors[name + SCALE];
    if (!(scales instanceof Float32Array) || scales.length !== shape.at(-1)) {
      throw namedSource(caller).error(
        `it is damaged: ${quote(name)}, of shape [${shape.join(', ')}], needs a float32 scale for each position on its last axis. Copy or save it again.`,
      );
    }
    const values = new Float32Array(codes.length).map((_, i) => codes[i] * scales[i % scales.length]);
    return [[name, { shape, values }]];
  });
  return Object.fromEntries(entries);
}
