// Images as p(x, c) = π(c) p(x | c). A label c has its frequency, and the pixels x come from the network.

import { type Key, ThalwegError } from '@thalweg/core';
import { dealOut, pacer, sum } from '@thalweg/core/internal';
import { findColumn, type Table } from '@thalweg/data';
import { foldIn, split } from '@thalweg/tensor';
import { type ImageLayout, pixelColumns, pixelsOf, restoreImageLayout } from '../images/index.js';
import { noticeUnseen } from '../mixture/score.js';
import type { ModelSampleOptions, ScoreOptions } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { pickByWeight, uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { bind, emptyColumn, UNSEEN } from '../table/coding.js';
import { quote } from '../table/columns.js';
import { type Choice, layoutOf, readLayout } from '../table/fields.js';
import { readGiven } from '../table/given.js';
import type { Answers, Domain, Source } from './domain.js';
import { type PixelGaussians, pixelSource } from './pixel-gaussians.js';

export interface ImageParts {
  /** The pixels and the label, in the table's order. */
  readonly columns: readonly string[];
  readonly images: ImageLayout;
  readonly label: Choice | undefined;
  /** The images of each class. Without a label there is one class. */
  readonly counts: Float64Array;
  readonly gaussians: PixelGaussians;
}

function givenClass({ label }: ImageParts, given: ModelSampleOptions['given'] = {}): number | undefined {
  const [name] = Object.keys(given);
  if (label) return readGiven(layoutOf([label]), given).get(label)?.code;
  if (name === undefined) return undefined;
  throw new ThalwegError(
    `sample: the model learned its images without labels, so ${quote(name)} cannot be given. Fit it to images that have a label.`,
  );
}

async function sample(
  parts: ImageParts,
  source: Source,
  key: Key,
  count: number,
  { given, cluster, onProgress, onNotice: _, signal, ...options }: Omit<ModelSampleOptions, 'seed'>,
): Promise<Table> {
  const { images, label, counts } = parts;
  const pace = pacer(signal);
  const fixed = givenClass(parts, given);
  const [labelKey, pixelKey] = split(key);
  const total = sum(counts);
  const classes = uniforms(labelKey, count).map((share) => fixed ?? pickByWeight(counts, total, share));
  const size = images.columns.length;
  const pixels = new Float32Array(count * size);
  const draw = (chunk: number): Float32Array => {
    const first = chunk * source.chunkRows;
    const conditions = classes.subarray(first, first + source.chunkRows);
    return source.draw(foldIn(pixelKey, first), { count: conditions.length, conditions }, options);
  };
  let done = 0;
  for await (const values of dealOut(cluster, Math.ceil(count / source.chunkRows), draw)) {
    pixels.set(values, done * size);
    done += values.length / size;
    onProgress?.({ phase: 'sample', done, total: count });
    await pace();
  }
  const columns = [...pixelColumns(images, pixels)];
  if (label) {
    const { column, cells } = emptyColumn(label, count);
    for (const [row, code] of classes.entries()) cells[row] = label.levels[code];
    columns.push(column);
  }
  const places = new Map(parts.columns.map((name, place) => [name, place]));
  return {
    rowCount: count,
    columns: columns.sort((a, b) => Number(places.get(a.name)) - Number(places.get(b.name))),
  };
}

/** An image whose label is absent or unknown has the sum of its densities under all classes. */
async function score(
  { images, label, counts }: ImageParts,
  source: Source,
  table: Table,
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Float64Array> {
  const pace = pacer(signal);
  const pixels = pixelsOf('score', images, table);
  const size = images.columns.length;
  const bindings = label && findColumn(table, label.name) ? bind('score', layoutOf([label]), table) : [];
  const total = sum(counts);
  const logJacobian = size * Math.log(2 / (images.high - images.low));
  const result = new Float64Array(table.rowCount);
  for (let first = 0; first < table.rowCount; first += source.chunkRows) {
    const rows = range(Math.min(source.chunkRows, table.rowCount - first)).map((i) => first + i);
    const codes = rows.map((row) => bindings[0]?.code(row) ?? Number.NaN);
    const classes = codes.map((code) => (counts[code] ? [code] : range(counts.length)));
    const conditions = Float32Array.from(classes.flat());
    const values = new Float32Array(conditions.length * size);
    for (const [i, row] of rows.flatMap((row, at) => classes[at].map(() => row)).entries())
      values.set(pixels.subarray(row * size, (row + 1) * size), i * size);
    const logs = source
      .logDensity({ count: conditions.length, values, conditions })
      .map((log, i) => log + Math.log(counts[conditions[i]] / total));
    for (let i = 0, at = 0; i < rows.length; at += classes[i++].length) {
      const logUnseen = codes[i] === UNSEEN ? Math.log(0.5 / total) : 0;
      result[rows[i]] = softmaxInPlace(logs.subarray(at, at + classes[i].length)) + logJacobian + logUnseen;
    }
    onProgress?.({ phase: 'score', done: first + rows.length, total: table.rowCount });
    await pace();
  }
  noticeUnseen(bindings, 'is scored as having the chance of half a training row', onNotice);
  return result;
}

export function imageDomain(parts: ImageParts): Domain {
  const { images, label, counts, gaussians } = parts;
  const size = images.columns.length;
  const answersOf = (source: Source, caveat?: string): Answers => ({
    sample: (key, count, options) => sample(parts, source, key, count, options),
    async score(table, options) {
      const logs = await score(parts, source, table, options);
      if (caveat) options.onNotice?.(caveat);
      return logs;
    },
  });
  const fields = label ? [label] : [];
  const shape = [counts.length, size];
  return {
    space: {
      shape: images.shape,
      isImage: true,
      pixels: gaussians,
      condition: label ? { classes: counts.length } : {},
    },
    images,
    columns: parts.columns,
    summary: { rows: sum(counts), classes: counts.length },
    preprocessing: { images, fields },
    tensors: () => ({
      'mixture.counts': { shape: [counts.length], values: counts },
      'mixture.means': { shape, values: gaussians.means },
      'mixture.deviations': { shape, values: gaussians.deviations },
    }),
    answersOf,
    baseline: answersOf(pixelSource(gaussians, size)),
    pointsOf: (caller, table) => ({
      count: table.rowCount,
      width: size,
      values: Float64Array.from(pixelsOf(caller, images, table)),
    }),
  };
}

function readImages(file: ModelFile): ImageLayout {
  try {
    return restoreImageLayout((file.preprocessing as { images?: unknown }).images);
  } catch (error) {
    throw error instanceof ThalwegError ? file.damaged(error.message) : error;
  }
}

export function readImageDomain(file: ModelFile): Domain {
  const images = readImages(file);
  const pixels = new Set(images.columns);
  const size = images.columns.length;
  const [label] = readLayout({ ...file, columns: file.columns.filter((name) => !pixels.has(name)) }).choices;
  const classes = label?.levels.length ?? 1;
  const counts = Float64Array.from(file.tensor('mixture.counts', [classes]));
  const [means, deviations] = ['means', 'deviations'].map((name) =>
    Float32Array.from(file.tensor(`mixture.${name}`, [classes, size])),
  );
  if (![counts, deviations].every((values) => values.every((x: number) => x > 0)))
    throw file.damaged('its mixture is not a density');
  if (file.columns.length !== size + (label ? 1 : 0))
    throw file.damaged('its columns are not those of its images');
  return imageDomain({ columns: file.columns, images, label, counts, gaussians: { means, deviations } });
}
