import { type Key, ThalwegError } from '@thalweg/core';
import { pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { split } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import { completer, sliceNoise } from '../mixture/completion.js';
import { average, fitEnsemble, refine } from '../mixture/ensemble.js';
import { drawMixture, drawNoise, type Mixture } from '../mixture/mixture.js';
import { chosenSize, type SearchOptions, validationCount } from '../mixture/search.js';
import { shuffled, uniforms } from '../numeric/random.js';
import { hasGap, pickRows, type Rows, range, rowAt, sliceRows } from '../numeric/rows.js';
import { selectData } from '../table/select.js';
import { surveySpace } from '../table/space.js';
import type { Course } from './domain.js';
import { type GenerativeSettings, orAuto } from './settings.js';
import { tableDomain } from './table-domain.js';
import { residualFactor, whiteningOf } from './whitening.js';

const PRIOR_ROWS = 500;
/** A table whose columns would fill a square of this side or more may be one of pixels. */
const LEAST_SIDE = 8;
const WHITENING_DRAWS = 8192;
const MOST_REMEMBERED_ROWS = 50_000;

/**
 * Picks rows, moves each number within the resolution δ of its column, and draws the gaps from the mixture given the
 * rest. Without the first, a density would pile up on whole numbers. `floor` holds δ²/12.
 */
function rowPicker(
  rows: Rows,
  mixture: Mixture,
  floor: Float64Array,
): (key: Key, indices: ArrayLike<number>) => Rows {
  const resolutions = floor.map((variance) => Math.sqrt(12 * variance));
  const width = floor.length;
  const { sharesOf, draw } = completer(mixture);
  const remembered = new Map<number, Float64Array>();
  return (key, indices) => {
    const [spreadKey, gapKey] = split(key);
    const picked = pickRows(rows, indices);
    const shifts = uniforms(spreadKey, picked.count * width);
    for (let i = 0; i < picked.count; i++) {
      for (let j = 0; j < width; j++)
        picked.values[i * rows.width + j] += resolutions[j] * (shifts[i * width + j] - 0.5);
    }
    const partial = range(picked.count).filter((i) => hasGap(picked, i));
    if (partial.length === 0) return picked;
    const noise = drawNoise(mixture, gapKey, picked.count);
    for (const i of partial) {
      const shares = remembered.get(indices[i]) ?? sharesOf(rowAt(rows, indices[i]));
      if (remembered.size < MOST_REMEMBERED_ROWS) remembered.set(indices[i], shares);
      draw(rowAt(picked, i).slice(), shares, sliceNoise(noise, i, i + 1), sliceRows(picked, i, i + 1));
    }
    return picked;
  };
}

/** Fits the mixture that gives a table's categories, fills its gaps, whitens its numbers and is its baseline. */
export async function tableCourse(
  table: Table,
  context: FitContext<GenerativeSettings>,
  hasDensity: boolean,
): Promise<Course> {
  const { settings, onNotice, onProgress, signal } = context;
  if (settings.data.label !== null)
    throw new ThalwegError(
      'fit: data.label is for images, and these rows are not. Set data.shape too, or leave it out.',
    );
  const [orderKey, mixtureKey, drawKey] = split(context.key, 3);
  const side = Math.floor(Math.sqrt(table.columns.length));
  if (side >= LEAST_SIDE && table.columns.length - side ** 2 <= 1 && !context.columns)
    onNotice?.(`If these rows are images, set data.shape=[${side},${side}]. They are taken for a table.`);
  const { layout, rows: data } = selectData(table, context.columns, onNotice);
  if (layout.measures.length === 0) {
    throw new ThalwegError(
      'fit: this kind of model draws numbers, and every column holds categories or a few values. Choose the kind ebm or rbm.',
    );
  }
  const space = surveySpace(layout, data);
  const rows = pickRows(data, shuffled(orderKey, data.count));
  const share = settings.data.validationSplit;
  const heldOut =
    share === null ? validationCount(rows) : heldOutCount('data.validationSplit', share, rows.count);
  const search: SearchOptions = {
    key: mixtureKey,
    size: chosenSize(settings.model.components, data),
    space,
    heldOut,
    pace: pacer(signal),
    cluster: context.cluster,
    onProgress: (done, total) => onProgress?.({ phase: 'mixture', done, total }),
  };
  const findMembers = async () => refine(await fitEnsemble(rows, search), rows, 20, search);
  const mixture = average(
    await (context.run?.prepare('mixture', findMembers) ?? findMembers()),
    rows.count,
    space,
  );
  const factor = residualFactor(mixture, drawMixture(mixture, drawKey, WHITENING_DRAWS));
  const { encode } = whiteningOf(mixture, factor);
  const pick = rowPicker(rows, mixture, space.floor);
  return {
    domain: tableDomain({ layout, mixture, factor, rowCount: rows.count }, hasDensity),
    rowCount: rows.count,
    heldOut,
    priorRows: orAuto(settings.training.priorRows, PRIOR_ROWS),
    examplesAt(key, indices) {
      const [realKey, priorKey] = split(key);
      const real = pick(
        realKey,
        Array.from(indices).filter((row) => row < rows.count),
      );
      const drawn = drawMixture(mixture, priorKey, indices.length);
      drawn.values.set(real.values);
      return encode(drawn);
    },
  };
}
