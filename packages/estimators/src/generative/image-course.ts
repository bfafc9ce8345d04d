import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { type ImageLayout, otherColumns, pixelsOf } from '../images/index.js';
import type { FitContext } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import { shuffled, uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';
import { bind, isGap } from '../table/coding.js';
import { counted, listed, quote, requireColumn } from '../table/columns.js';
import { type Choice, type Level, layoutOf } from '../table/fields.js';
import type { Course } from './domain.js';
import { imageDomain } from './image-domain.js';
import { fitPixelGaussians } from './pixel-gaussians.js';
import { type GenerativeSettings, orAuto } from './settings.js';

const LEAST_IMAGES = 10;
const MOST_CLASSES = 256;
const LABELS = `Images take one label: a column beside the pixels, of 2 to ${MOST_CLASSES} classes that recur, with no gaps.`;
const MOST_HELD_OUT = 256;
/** The least variance of a pixel in the baseline, where pixels are not whole numbers. */
const LEAST_VARIANCE = 1e-6;

/** The column as classes, if it has no gaps, and from 2 to MOST_CLASSES values with two images for each on average. */
function classesOf({ name, type, values }: Column): Choice | undefined {
  const levels = [...new Set<Level | null>(values)] as Level[];
  if (levels.some(isGap) || levels.length < 2 || levels.length > Math.min(MOST_CLASSES, values.length / 2))
    return undefined;
  return { name, type, levels: levels.sort((a, b) => (a < b ? -1 : 1)) };
}

/** The column that `data.label` names, or else `label`, or else the only one that could be a label. */
function findLabel(
  images: ImageLayout,
  table: Table,
  { settings, columns, onNotice }: FitContext<GenerativeSettings>,
): Choice | undefined {
  const { label: wanted } = settings.data;
  const others = otherColumns(images, table).filter(({ name }) => columns?.includes(name) ?? true);
  if (wanted !== null) {
    const column = requireColumn('fit', table, wanted);
    const named = others.includes(column) && classesOf(column);
    if (named) return named;
    throw new ThalwegError(
      `fit: data.label cannot be ${quote(wanted)}. ${LABELS} Name another, or leave it out.`,
    );
  }
  const candidates = others.flatMap((column) => classesOf(column) ?? []);
  const label = candidates.length === 1 ? candidates[0] : candidates.find(({ name }) => name === 'label');
  const unused = others.filter(({ name }) => name !== label?.name).map(({ name }) => quote(name));
  if (label && label.name !== 'label') onNotice?.(`The images' label is ${quote(label.name)}.`);
  if (unused.length > 0)
    onNotice?.(
      `Left out ${counted(unused.length, 'column')}: ${listed(unused)}. ${LABELS} data.label names it.`,
    );
  return label;
}

export function imageCourse(
  images: ImageLayout,
  table: Table,
  context: FitContext<GenerativeSettings>,
): Course {
  const { model, training } = context.settings;
  for (const [name, value] of Object.entries({
    'model.components': model.components,
    'training.priorRows': training.priorRows,
  })) {
    if (orAuto(value, 0) > 0)
      throw new ThalwegError(`fit: ${name} is for tables, and these rows are images. Leave it out.`);
  }
  const { rowCount } = table;
  if (rowCount < LEAST_IMAGES)
    throw new ThalwegError(
      `fit: too few images: it takes at least ${LEAST_IMAGES}, got ${rowCount}. Add images.`,
    );
  const label = findLabel(images, table, context);
  const used = new Set([...images.columns, label?.name]);
  const columns = table.columns.map(({ name }) => name).filter((name) => used.has(name));
  const pixels = pixelsOf('fit', images, table);
  const [binding] = label ? bind('fit', layoutOf([label]), table) : [];
  const classes = Float32Array.from(range(rowCount), (row) => binding?.code(row) ?? 0);
  const counts = new Float64Array(label?.levels.length ?? 1);
  for (const code of classes) counts[code]++;
  // Whole pixels are spread over the step between them, or a density would pile up on them.
  const grain = images.isWhole ? 2 / (images.high - images.low) : 0;
  const all = { count: rowCount, values: pixels, conditions: classes };
  const gaussians = fitPixelGaussians(all, counts.length, grain ** 2 / 12 || LEAST_VARIANCE);
  const order = shuffled(context.key, rowCount);
  const share = context.settings.data.validationSplit;
  const size = images.columns.length;
  return {
    domain: imageDomain({ columns, images, label, counts, gaussians }),
    rowCount,
    priorRows: 0,
    heldOut:
      share === null
        ? Math.min(MOST_HELD_OUT, Math.max(2, Math.floor(rowCount / 10)))
        : heldOutCount('data.validationSplit', share, rowCount),
    examplesAt(key, indices) {
      const rows = Array.from(indices, (i) => order[i]);
      const values = uniforms(key, rows.length * size).slice();
      for (const [i, row] of rows.entries()) {
        for (let j = 0; j < size; j++)
          values[i * size + j] = pixels[row * size + j] + grain * (values[i * size + j] - 0.5);
      }
      return { count: rows.length, values, conditions: Float32Array.from(rows, (row) => classes[row]) };
    },
  };
}
