// What a saved model of any kind can be asked for.
import { formatCsv, recordsFromTable, type Table, type TableRecord } from '@thalweg/data';
import { type Image, tileImages } from '@thalweg/data/images';
import { imagesFromTable, load, type Metrics, type Model } from '@thalweg/estimators';
import type { Figure } from '@thalweg/plot';
import { type Box, boxAround, isContinuous, type Points, pointsOf } from '../plane.js';
import { energyGrid } from './energy-grid.js';
import { galleryOf, isSpatial } from './gallery.js';
import type { JobContext } from './protocol.js';

/** A table as the page needs it: a corner to show, and the whole to download. */
export interface Rows {
  readonly names: readonly string[];
  readonly head: readonly TableRecord[];
  readonly rowCount: number;
  readonly columnCount: number;
  readonly csv: string;
}

export interface Scatter {
  readonly names: readonly string[];
  readonly box: Box;
  readonly points: Points;
  readonly energies?: Float32Array;
}

interface SampleRequest {
  readonly bytes: Uint8Array;
  readonly seed: number;
  /** For `text-to-image`. */
  readonly prompt?: string;
}

const SHOWN = { rows: 10, columns: 12 };
/** For rows of a table, lines of text, and whatever is large: images, shapes and chains. */
const COUNTS = { rows: 600, lines: 40, things: 12 };

function rowsOf(table: Table, shown = table.columns): Rows {
  const columns = shown.slice(0, SHOWN.columns);
  return {
    names: columns.map(({ name }) => name),
    head: recordsFromTable({ rowCount: Math.min(SHOWN.rows, table.rowCount), columns }),
    rowCount: table.rowCount,
    columnCount: table.columns.length,
    csv: formatCsv(table),
  };
}

function countFor({ kind, images }: Model): number {
  if (images || isSpatial(kind)) return COUNTS.things;
  return kind === 'char-rbm' ? COUNTS.lines : COUNTS.rows;
}

/** The first two continuous columns, over the model's landscape if it has a density and no other columns. */
async function scatterOf(model: Model, table: Table): Promise<Scatter | undefined> {
  const names = table.columns.filter(isContinuous).map(({ name }) => name);
  if (names.length < 2 || table.rowCount < COUNTS.rows) return undefined;
  const points = pointsOf(table, names.slice(0, 2));
  const box = boxAround(points);
  const isPlane = model.columns.length === 2 && model.capabilities.includes('score');
  return { names, box, points, energies: isPlane ? await energyGrid(model, names, box) : undefined };
}

export async function sampleModel(
  { bytes, seed, prompt }: SampleRequest,
  { signal, onNotice }: JobContext,
): Promise<{ rows: Rows; picture?: Image; gallery?: Figure; scatter?: Scatter }> {
  using model = await load(bytes);
  const table = await model.sample(countFor(model), { seed, prompt, signal, onNotice });
  const rows = rowsOf(table);
  if (model.images) return { rows, picture: tileImages(imagesFromTable(model, table)) };
  return { rows, gallery: galleryOf(model.kind, table), scatter: await scatterOf(model, table) };
}

/** The table with the model's predictions, or else its log densities, and how well it does if that can be told. */
export async function applyModel(
  { bytes, table }: { bytes: Uint8Array; table: Table },
  { signal, onNotice }: JobContext,
): Promise<{ rows: Rows; metrics?: Metrics }> {
  using model = await load(bytes);
  const options = { signal, onNotice };
  const added: Table['columns'] = model.capabilities.includes('predict')
    ? (await model.predict(table, options)).columns
    : [{ name: 'log_density', type: 'number', values: await model.score(table, options) }];
  const own = table.columns.filter(({ name }) => !added.some((column) => column.name === name));
  const isAnswered = own.some(({ name }) => name === model.target);
  return {
    rows: rowsOf({ ...table, columns: [...own, ...added] }, [...added, ...own]),
    metrics: isAnswered ? await model.evaluate(table, { signal }) : undefined,
  };
}
