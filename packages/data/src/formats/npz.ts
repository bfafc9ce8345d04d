import { listNames } from '../infer/column-names.js';
import type { Grid } from '../infer/grid.js';
import { plural, quote } from '../source.js';
import { blockGrid } from './cells.js';
import { checkShape } from './limits.js';
import { arrayBlocks, readNpy, widthOf } from './npy.js';
import type { FormatInput } from './options.js';
import { unzip } from './unzip.js';
import { type ZipEntry, zipDirectory } from './zip-directory.js';

/** The members of a NumPy archive, under the names of their arrays. */
export function arrayEntries(bytes: Uint8Array): ZipEntry[] {
  return zipDirectory(bytes)
    .filter(({ name }) => name.endsWith('.npy'))
    .map((entry) => ({ ...entry, name: entry.name.slice(0, -'.npy'.length) }));
}

/** Sets the arrays of a NumPy archive side by side. */
export function read({ bytes, options, source }: FormatInput): Grid {
  const entries = arrayEntries(bytes);
  const allNames = listNames(entries.map(({ name }) => name));
  const chosen = options.arrays?.map((wanted) => {
    const entry = entries.find(({ name }) => name === wanted);
    if (entry) return entry;
    throw source.error(`it has no array ${quote(wanted)}. Set the arrays option to some of ${allNames}.`);
  });
  const all = Array.from(unzip(chosen ?? entries, bytes.length, source), ([name, file]) => ({
    name,
    ...readNpy(file, source),
  }));

  const arrays = all.filter(({ shape }) => shape.length > 0);
  if (arrays.length === 0) throw source.error('it holds no array with rows.');
  const scalars = all.filter(({ shape }) => shape.length === 0).map(({ name }) => name);
  if (scalars.length > 0) source.notice(`skipped the single values ${listNames(scalars)}.`);
  const [rowCount] = arrays[0].shape;
  const other = arrays.find(({ shape }) => shape[0] !== rowCount);
  if (other) {
    throw source.error(
      `${quote(other.name)} has ${plural(other.shape[0], 'row')}, where ${quote(arrays[0].name)} has ${rowCount}. ` +
        `Set the arrays option to those that belong together, of ${allNames}.`,
    );
  }
  checkShape(
    rowCount,
    arrays.reduce((sum, array) => sum + widthOf(array), 0),
    source,
  );
  const isUnnamed = arrays.length === 1 && arrays[0].name === 'arr_0';
  const blocks = arrays.flatMap((array) => arrayBlocks(array, isUnnamed ? '' : array.name, source));
  return blockGrid(blocks, rowCount, source);
}
