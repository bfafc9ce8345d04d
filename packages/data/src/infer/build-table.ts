// Types are decided from every value, in a first walk over the grid. A second fills whatever the first did not keep.
// So a table read in chunks is the same as the table read whole. These generators yield nothing to pause.
import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';
import type { Column, Table } from '../table.js';
import { type ColumnBuilder, columnBuilder, setRow } from './column-builders.js';
import { columnNames } from './column-names.js';
import { type ColumnType, type Conventions, columnTypes } from './column-types.js';
import { Draft } from './draft.js';
import type { Grid } from './grid.js';
import { cellsPerPause, survey } from './survey.js';

export interface Plan {
  readonly rowCount: number;
  readonly names: readonly string[];
  readonly types: readonly ColumnType[];
}

/** Names and types the columns of `grid`. */
export function* planTable(
  grid: Grid,
  conventions: Conventions,
  mostCells: number,
  source: Source,
  draft?: Draft,
): Generator<undefined, Plan> {
  const { rowCount, columns } = yield* survey(grid, mostCells, source, draft);
  if (rowCount === 0) {
    throw source.error(
      grid.names.length > 0 ? 'it has column names, but no rows of data.' : 'it has no rows.',
    );
  }
  // A separator at the end of every line makes a last column with neither a name nor values.
  const width = columns.findLastIndex((column, index) => !column.isEmpty || grid.names[index]) + 1;
  if (width === 0) throw source.error('its rows hold no values.');
  const names = columnNames(grid.names, width, source);
  return { rowCount, names, types: columnTypes(columns.slice(0, width), names, conventions, grid, source) };
}

/** Walks the rows again, in chunks of `chunkRows`, for the columns that are not among `kept`. */
export function* fillTables(
  grid: Grid,
  { rowCount, names, types }: Plan,
  chunkRows: number,
  source: Source,
  kept: readonly (Column | undefined)[] = [],
): Generator<Table | undefined> {
  const rowsPerPause = Math.ceil(cellsPerPause / names.length);
  let builders: (ColumnBuilder | undefined)[] = [];
  let seen = 0;
  for (const row of grid.rows()) {
    const index = seen % chunkRows;
    if (seen++ === rowCount) break;
    if (index === 0) {
      const length = Math.min(chunkRows, rowCount - seen + 1);
      builders = types.map((type, at) => (kept[at] ? undefined : columnBuilder(names[at], type, length)));
    }
    setRow(builders, index, row);
    if (index + 1 === chunkRows || seen === rowCount) {
      yield {
        rowCount: index + 1,
        columns: builders.flatMap((builder, at) => builder?.column ?? kept[at] ?? []),
      };
    } else if (seen % rowsPerPause === 0) {
      yield;
    }
  }
  if (seen !== rowCount)
    throw source.error('it changed while it was being read. Try again when it is complete.');
}

/** Yields the whole of `grid` as one table, after any pauses. */
export function* wholeTable(
  grid: Grid,
  conventions: Conventions,
  source: Source,
): Generator<Table | undefined> {
  const bounds = grid.bounds?.();
  const draft =
    bounds && bounds.rows * bounds.columns <= tableLimits.cells
      ? new Draft(bounds.rows, bounds.columns)
      : undefined;
  const plan = yield* planTable(grid, conventions, tableLimits.cells, source, draft);
  const { rowCount, names, types } = plan;
  const kept = types.map((type, index) => draft?.finish(index, names[index], type));
  if (kept.every((column) => column !== undefined)) yield { rowCount, columns: kept };
  else yield* fillTables(grid, plan, rowCount, source, kept);
}

/** Types and fills the columns of `grid`. */
export function buildTable(grid: Grid, conventions: Conventions, source: Source): Table {
  const [{ rowCount, columns }] = [...wholeTable(grid, conventions, source)].filter(
    (step) => step !== undefined,
  );
  const withShape = (column: Column, index: number): Column => {
    const arrayShape = grid.arrayShapes?.get(index);
    return arrayShape && column.type === 'number' ? { ...column, arrayShape } : column;
  };
  return { rowCount, columns: columns.map(withShape) };
}
