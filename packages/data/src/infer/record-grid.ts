import type { Cell, Grid } from './grid.js';

export interface KeyedRow {
  readonly entries: Iterable<readonly [name: string, cell: Cell]>;
  readonly position: number;
}

/** A grid over rows that name their cells. Columns come in order of first appearance, and an absent cell is missing. */
export function recordGrid(records: () => Iterable<KeyedRow>, unit: Grid['unit']): Grid {
  const names: string[] = [];
  const indices = new Map<string, number>();

  function indexOf(name: string): number {
    let index = indices.get(name);
    if (index === undefined) {
      index = names.push(name) - 1;
      indices.set(name, index);
    }
    return index;
  }

  return {
    unit,
    impliesPoint: true,
    names,
    *rows() {
      for (const { entries, position } of records()) {
        const cells: Cell[] = [];
        for (const [name, cell] of entries) cells[indexOf(name)] = cell;
        yield { cells, position };
      }
    },
  };
}
