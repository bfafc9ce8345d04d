import { type Pace, pacer, sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { ScoreOptions } from '../model.js';
import { hasGap, pickRows, type Rows, range, rowAt } from '../numeric/rows.js';
import { type Binding, bind, encodeRows, UNSEEN } from '../table/coding.js';
import { listed, quote } from '../table/columns.js';
import { DAY, isChoice, type Layout, type Level, spell } from '../table/fields.js';
import { type Reweighting, steadyWeigher, type Weigher } from './gaps.js';
import { type Mixture, mixtureLogDensity } from './mixture.js';

/** p = q exp(−f) / Z, on the rows of a layout. Without f it is the mixture q. */
export interface Density {
  readonly layout: Layout;
  readonly mixture: Mixture;
  /** How many rows it was fitted to. */
  readonly rowCount: number;
  readonly reweighting?: Reweighting;
  /** Default 0. */
  readonly logZ?: number;
  /** Whether p has q's own chances of the categories, so that a row without numbers needs no draws. */
  readonly keepsCategories?: boolean;
  /** Draws for each row with gaps. */
  readonly gapDraws?: number;
  /** What a user should know of every score. */
  readonly caveat?: string;
}

const CHUNK_ROWS = 2048;
/** A marginal with a larger standard error than this, in nats, gets a notice. */
const MOST_GAP_ERROR = 0.25;

/** log p of the values that each row has, in the mixture's units. `onRough` hears of a marginal that few draws carry. */
async function logDensities(
  { layout, mixture, reweighting, logZ = 0, keepsCategories }: Density,
  weigh: Weigher | undefined,
  rows: Rows,
  pace: Pace,
  onRough: () => void,
): Promise<Float64Array> {
  const logs = mixtureLogDensity(mixture, rows);
  if (!reweighting || !weigh) return logs;
  const complete = range(rows.count).filter((row) => !hasGap(rows, row));
  for (const [i, f] of reweighting.evaluate(pickRows(rows, complete)).entries()) logs[complete[i]] -= f;
  const hasNumber = (row: number): boolean =>
    !rowAt(rows, row).subarray(0, layout.measures.length).every(Number.isNaN);
  const partial = range(rows.count).filter(
    (row) => hasGap(rows, row) && (!keepsCategories || hasNumber(row)),
  );
  for (const [row, { logMean, weights }] of weigh(rows, partial)) {
    logs[row] += logMean;
    if (sum(weights.map((weight) => weight ** 2)) - 1 / weights.length > MOST_GAP_ERROR ** 2) onRough();
    await pace();
  }
  return logs.map((log) => log - logZ);
}

/** Names the categories that the model has not seen, and says what `becomes` of them. */
export function noticeUnseen(
  bindings: readonly Binding[],
  becomes: string,
  onNotice: ScoreOptions['onNotice'],
): void {
  if (!onNotice) return;
  for (const { field, column, code } of bindings) {
    if (!isChoice(field)) continue;
    const unseen = new Set<Level>();
    for (let row = 0; row < column.values.length; row++)
      if (code(row) === UNSEEN) unseen.add(column.values[row] as Level);
    if (unseen.size === 0) continue;
    const values = listed(
      [...unseen].map((value) => spell(column.type, value)),
      5,
    );
    onNotice(`The model has not seen ${values} in ${quote(field.name)}. Such a value ${becomes}.`);
  }
}

/** The log density of each row, in the data's units. With gaps, the marginal. */
export async function scoreTable(
  density: Density,
  table: Table,
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Float64Array> {
  const { layout, mixture, reweighting, rowCount, gapDraws, caveat } = density;
  const pace = pacer(signal);
  const bindings = bind('score', layout, table);
  const weigh = reweighting && steadyWeigher(mixture, reweighting, gapDraws);
  const logUnseen = Math.log(0.5 / rowCount);
  // From the mixture's units to the data's, in which a date counts in days.
  const logJacobians = bindings.map(({ field }) =>
    isChoice(field) ? undefined : -Math.log(field.scale / (field.type === 'date' ? DAY : 1)),
  );
  const inDataUnits = (row: number, log: number, width: number): number => {
    let [total, isEmpty] = [log, true];
    for (let j = 0; j < bindings.length; j++) {
      const code = bindings[j].code(row);
      if (Number.isNaN(code)) continue;
      if (!Number.isFinite(code)) return Number.NaN;
      const term = logJacobians[j] ?? (code === UNSEEN ? logUnseen : 0);
      total += term;
      if (j < width || term !== 0) isEmpty = false;
    }
    return isEmpty ? Number.NaN : total;
  };

  const result = new Float64Array(table.rowCount);
  let isRough = false;
  for (let first = 0; first < table.rowCount; first += CHUNK_ROWS) {
    const chunk = range(Math.min(CHUNK_ROWS, table.rowCount - first)).map((i) => first + i);
    const rows = encodeRows(layout, bindings, chunk);
    const logs = await logDensities(density, weigh, rows, pace, () => {
      isRough = true;
    });
    for (const [i, row] of chunk.entries()) result[row] = inDataUnits(row, logs[i], rows.width);
    onProgress?.({ phase: 'score', done: first + chunk.length, total: table.rowCount });
    await pace();
  }
  noticeUnseen(bindings, 'is scored as having the chance of half a training row', onNotice);
  if (result.some(Number.isNaN)) onNotice?.('A row with an infinity, or with only gaps, has no density.');
  if (caveat) onNotice?.(caveat);
  if (isRough) onNotice?.(`Some rows with gaps may be off by a further ${MOST_GAP_ERROR} nats or more.`);
  return result;
}
