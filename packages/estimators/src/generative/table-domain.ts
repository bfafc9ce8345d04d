// A table as p(x, c) = q(c) p(x | c). The categories c come from a mixture q, and the numbers x from the network.
import { type Key, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { foldIn, split } from '@thalweg/tensor';
import { mixtureTensors, readMixture } from '../mixture/file.js';
import { averagingWeigher, type Reweighting } from '../mixture/gaps.js';
import { type Mixture, mixtureLogDensity } from '../mixture/mixture.js';
import { proposer, sampleTable } from '../mixture/sample.js';
import { scoreTable } from '../mixture/score.js';
import type { ModelFile } from '../model-file.js';
import { pickByWeight, uniforms } from '../numeric/random.js';
import { type Rows, range, rowAt, zeroRows } from '../numeric/rows.js';
import { hasPositiveDiagonal } from '../numeric/triangular.js';
import { bind, encodeRows } from '../table/coding.js';
import { quote } from '../table/columns.js';
import { type Layout, readLayout } from '../table/fields.js';
import type { Answers, Domain, Source } from './domain.js';
import { type Whitening, whiteningOf } from './whitening.js';

export interface TableParts {
  readonly layout: Layout;
  readonly mixture: Mixture;
  /** That of the whitening. */
  readonly factor: Float64Array;
  readonly rowCount: number;
}

/** Further out than this many deviations, a network's arithmetic may overflow, and the mixture's density stands in. */
const FARTHEST = 1000;
/** Draws of a row's gaps, each of which costs a pass of the network. */
const GAP_DRAWS = 64;
/** Rows drawn at a time when numbers are given. Each has its own noise in the weigher. */
const RESAMPLED_ROWS = 256;

/** The model as q exp(−f), in which form the mixture can sum over gaps. */
function reweightingOf(mixture: Mixture, whitening: Whitening, source: Source): Reweighting {
  const width = mixture[0].mean.length;
  return {
    evaluate(rows) {
      const examples = whitening.encode(rows);
      const isFar = range(rows.count).map((i) => {
        const own = examples.values.subarray(i * width, (i + 1) * width);
        return !own.every((u) => Math.abs(u) < FARTHEST);
      });
      const logs = source.logDensity({
        ...examples,
        values: examples.values.map((u) => (Math.abs(u) < FARTHEST ? u : 0)),
      });
      return mixtureLogDensity(mixture, rows).map((log, i) =>
        isFar[i] || !Number.isFinite(logs[i]) ? 0 : log - logs[i] - whitening.logFactor(rowAt(rows, i)),
      );
    },
  };
}

/** Rows with the values that `row` has. Each is picked from its own draws of the mixture, by the model's density. */
function resample(mixture: Mixture, reweighting: Reweighting, key: Key, row: Float64Array): Rows {
  const [noiseKey, pickKey] = split(key);
  const shares = uniforms(pickKey, RESAMPLED_ROWS);
  const rows = zeroRows(RESAMPLED_ROWS, row.length);
  for (let i = 0; i < rows.count; i++) rowAt(rows, i).set(row);
  for (const [i, { draws, weights }] of averagingWeigher(
    mixture,
    reweighting,
    noiseKey,
  )(rows, range(rows.count)))
    rowAt(rows, i).set(rowAt(draws, pickByWeight(weights, 1, shares[i])));
  return rows;
}

/** Standardised numbers, and one-hot categories. */
function pointsOf(layout: Layout, caller: string, table: Table): Rows {
  const { measures, choices } = layout;
  const rows = encodeRows(layout, bind(caller, layout, table), range(table.rowCount));
  const axes = [
    ...measures.map((_, j) => (row: Float64Array) => Math.max(-FARTHEST, Math.min(FARTHEST, row[j]))),
    ...choices.flatMap(({ levels }, j) =>
      levels.map(
        (_, level) => (row: Float64Array) => 1 - Math.sign(Math.abs(row[measures.length + j] - level)),
      ),
    ),
  ];
  const points = zeroRows(rows.count, axes.length);
  for (let i = 0; i < rows.count; i++) rowAt(points, i).set(axes.map((axis) => axis(rowAt(rows, i))));
  return points;
}

/** `hasDensity` says whether a source can weigh rows, which it must for numbers to be given. */
export function tableDomain({ layout, mixture, factor, rowCount }: TableParts, hasDensity: boolean): Domain {
  const { fields, measures } = layout;
  const width = measures.length;
  const whitening = whiteningOf(mixture, factor);
  const density = { layout, mixture, rowCount, keepsCategories: true };

  const answersOf = (source: Source, caveat: string | undefined): Answers => {
    const reweighting = reweightingOf(mixture, whitening, source);
    return {
      score: (table, options) =>
        scoreTable({ ...density, reweighting, gapDraws: GAP_DRAWS, caveat }, table, options),
      sample: (key, count, { given, cluster, onProgress, onNotice: _, signal, ...options }) =>
        sampleTable(layout, count, { given, cluster, onProgress, signal }, (row) => {
          const fixed = measures.find((__, j) => !Number.isNaN(row[j]));
          if (fixed) {
            const unused = Object.entries(options).find(([, value]) => value !== undefined);
            if (hasDensity && !unused)
              return (chunk) => resample(mixture, reweighting, foldIn(key, chunk), row);
            throw new ThalwegError(
              `sample: ${quote(fixed.name)} holds ${fixed.type}s, and rows with a given one are picked by their density, ` +
                (hasDensity
                  ? `on which ${unused?.[0]} has no effect. Leave one of them out.`
                  : 'which this model does not have. Give only categories, or fit a model of another kind.'),
            );
          }
          const propose = proposer(mixture, row, source.chunkRows);
          return (chunk) => {
            const [categoryKey, numberKey] = split(foldIn(key, chunk));
            const rows = propose(categoryKey);
            whitening.decode(source.draw(numberKey, whitening.knownOf(rows), options), rows);
            return rows;
          };
        }),
    };
  };
  return {
    space: {
      shape: [width],
      isImage: false,
      condition: whitening.conditions > 0 ? { conditions: whitening.conditions } : {},
    },
    columns: fields.map(({ name }) => name),
    summary: { rows: rowCount, components: mixture.length },
    preprocessing: { fields },
    tensors: () => ({ whitening: { shape: [width, width], values: factor }, ...mixtureTensors(mixture) }),
    answersOf,
    baseline: {
      score: (table, options) => scoreTable(density, table, options),
      sample: (key, count, options) =>
        sampleTable(layout, count, options, (row) => {
          const propose = proposer(mixture, row, count);
          return (chunk) => propose(foldIn(key, chunk));
        }),
    },
    pointsOf: (caller, table) => pointsOf(layout, caller, table),
  };
}

export function readTableDomain(file: ModelFile, hasDensity: boolean): Domain {
  const layout = readLayout(file);
  const width = layout.measures.length;
  const factor = Float64Array.from(file.tensor('whitening', [width, width]));
  if (!hasPositiveDiagonal(factor, width)) throw file.damaged('its whitening is not valid');
  const levelCounts = layout.choices.map(({ levels }) => levels.length);
  const mixture = readMixture(file, file.summary.components, width, levelCounts);
  return tableDomain({ layout, mixture, factor, rowCount: file.summary.rows }, hasDensity);
}
