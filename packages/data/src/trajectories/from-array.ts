import { sizeOf } from '@thalweg/core/internal';
import { explainDamage } from '../formats/bytes.js';
import { isZip } from '../formats/catalog.js';
import { gunzip, isGzip } from '../formats/gzip.js';
import { readNpy, requireWhole, type StoredArray } from '../formats/npy.js';
import { arrayEntries } from '../formats/npz.js';
import { unzip } from '../formats/unzip.js';
import { listNames } from '../infer/column-names.js';
import { namedSource, plural, quote, type Source } from '../source.js';
import { type Frames, requireRoom } from './frames.js';
import type { Selection } from './selection.js';

interface Axis {
  readonly length: number;
  /** In bytes. */
  readonly stride: number;
}

const ABSENT: Axis = { length: 1, stride: 0 };

function openArray(bytes: Uint8Array, array: string | undefined, source: Source): StoredArray {
  if (!isZip(bytes)) {
    if (array !== undefined) throw source.error('it is no NPZ archive. Leave out the array option.');
    return readNpy(bytes, source);
  }
  const entries = arrayEntries(bytes);
  if (entries.length === 0) throw source.error('it is a zip archive with no NPY array in it.');
  const chosen = entries.filter(({ name }) => array === undefined || name === array);
  if (chosen.length !== 1) {
    const problem = array === undefined ? 'it holds several arrays' : `it has no array ${quote(array)}`;
    throw source.error(
      `${problem}. Set the array option to one of ${listNames(entries.map(({ name }) => name))}.`,
    );
  }
  const [file] = unzip(chosen, bytes.length, source).values();
  return readNpy(file, source);
}

function namedAxes(array: StoredArray, letters: string, source: Source): Record<string, Axis | undefined> {
  const { shape, isFortranOrder, elementBytes, fields } = array;
  if (fields.length !== 1 || fields[0].count !== 1 || !fields[0].type.isNumeric)
    throw source.error(
      'it holds records, text, dates or truth values. Save the field as an array of numbers.',
    );
  if (shape.length !== letters.length) {
    throw source.error(
      `its shape is [${shape.join(', ')}], and ${quote(letters)} names ${letters.length} axes. Give axes a letter for each of the ${shape.length}.`,
    );
  }
  if (shape.includes(0)) throw source.error(`it is empty, with the shape [${shape.join(', ')}].`);
  requireWhole(array);
  return Object.fromEntries(
    shape.map((length, axis) => {
      const faster = isFortranOrder ? shape.slice(0, axis) : shape.slice(axis + 1);
      return [letters[axis], { length, stride: elementBytes * sizeOf(faster) }];
    }),
  );
}

function stepsOf(frames: number, { start, stride, steps }: Selection, source: Source): number {
  const left = Math.ceil((frames - start) / stride);
  if (left >= (steps ?? 1)) return steps ?? left;
  throw source.error(
    `it has ${plural(frames, 'frame')}, and ${plural(steps ?? 1, 'step')} from frame ${start} at a stride of ${stride} would need ${start + stride * ((steps ?? 1) - 1) + 1}. Lower start, stride or steps, or check axes.`,
  );
}

function cut(array: StoredArray, selection: Selection, name: string): Frames[] {
  const source = namedSource(name);
  const { n = ABSENT, t = ABSENT, d, h, w, c = ABSENT } = namedAxes(array, selection.axes, source);
  const frameAxes = [d, h, w, c].filter((axis) => axis !== undefined);
  const shape = [stepsOf(t.length, selection, source), ...frameAxes.map(({ length }) => length)];
  const count = Math.min(n.length, selection.count ?? Infinity);
  requireRoom(name, count * sizeOf(shape));

  const { data, fields } = array;
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const places = frameAxes.reduce((outer, { length, stride }) => {
    const all = new Float64Array(outer.length * length);
    return all.map((_, i) => outer[Math.floor(i / length)] + (i % length) * stride);
  }, Float64Array.of(fields[0].offset));
  return Array.from({ length: count }, (_, trajectory) => {
    const values = new Float32Array(sizeOf(shape));
    for (let at = 0, frame = selection.start; at < values.length; frame += selection.stride) {
      for (const place of places) {
        const value = Number(fields[0].type.read(view, trajectory * n.stride + frame * t.stride + place));
        values[at] = value;
        if (Number.isFinite(values[at++])) continue;
        throw source.error(
          `it holds ${value}, which is no finite float32. Fill the gaps, or stop before that frame with steps.`,
          n === ABSENT ? `frame ${frame}` : `trajectory ${trajectory}, frame ${frame}`,
        );
      }
    }
    return { shape: [...shape], values };
  });
}

/** The chosen frames of the trajectories in an NPY or NPZ file, gzipped or not: at most `selection.count` of them. */
export async function trajectoriesIn(
  input: Uint8Array,
  selection: Selection,
  name: string,
): Promise<Frames[]> {
  const source = namedSource(name);
  const bytes = isGzip(input) ? await gunzip(input, source) : input;
  try {
    return cut(openArray(bytes, selection.array, source), selection, name);
  } catch (error) {
    throw explainDamage(error, 'an NPY or NPZ file', source);
  }
}
