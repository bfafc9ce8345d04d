// Backbones as a table with a row for each chain, which is how they reach `fit` and come from `sample`.
import { ThalwegError } from '@thalweg/core';
import { type Column, type Table, tableLimits } from '@thalweg/data';
import { nameOf } from './amino-acids.js';
import { backboneAtoms, STRIDE } from './atoms.js';
import { type Backbone, glycineChain, requireBackbones } from './backbone.js';

const GAP = '-';

/** `residue_1_N_x`, `residue_1_N_y` and so on, to the `O_z` of the last residue. */
export function backboneColumns(residues: number): string[] {
  return Array.from({ length: residues }, (_, i) =>
    backboneAtoms.flatMap((atom) => ['x', 'y', 'z'].map((axis) => `residue_${i + 1}_${atom}_${axis}`)),
  ).flat();
}

/** Refuses chains that one table cannot hold. */
function requireRoom(chains: number, longest: number): void {
  const width = longest * STRIDE + 1;
  if (width <= tableLimits.columns && chains * width <= tableLimits.cells) return;
  throw new ThalwegError(
    `tableFromBackbones: ${chains} chains of up to ${longest} residues do not fit in a table, whose limits are ` +
      `${tableLimits.columns} columns and ${tableLimits.cells} cells, at ${STRIDE} a residue. Use fewer or shorter chains.`,
  );
}

/** The column `sequence`, with `-` for a gap, and then the `backboneColumns`, which are missing where an atom is. */
export function tableFromBackbones(backbones: readonly Backbone[]): Table {
  requireBackbones('tableFromBackbones', backbones);
  const longest = backbones.reduce((most, { residues }) => Math.max(most, residues.length), 0);
  requireRoom(backbones.length, longest);
  const sequences = backbones.map(({ residues }) =>
    residues.map((residue) => residue?.letter ?? GAP).join(''),
  );
  const coordinates = backboneColumns(longest).map(
    (name, at): Column => ({
      name,
      type: 'number',
      values: Float64Array.from(backbones, ({ positions }) => positions[at] ?? Number.NaN),
    }),
  );
  return {
    rowCount: backbones.length,
    columns: [{ name: 'sequence', type: 'category', values: sequences }, ...coordinates],
  };
}

/** The inverse of `tableFromBackbones`. Each row is a model, numbered from 1. Without a `sequence`, residues are glycines. */
export function backbonesFromTable(table: Table): Backbone[] {
  const byName = new Map(table?.columns?.map((column) => [column.name, column]));
  let longest = 0;
  while (byName.has(`residue_${longest + 1}_CA_x`)) longest++;
  const coordinates = backboneColumns(Math.max(longest, 1)).map((name) => {
    const column = byName.get(name);
    if (column?.type === 'number') return column.values;
    if (column?.type === 'category' && column.values.every((value) => value === null)) return [];
    throw new ThalwegError(
      `Protein backbones need the column ${name}, of numbers. Give files named .pdb or .cif, or a table from tableFromBackbones.`,
    );
  });
  const sequences = byName.get('sequence')?.values;
  return Array.from({ length: table.rowCount }, (_, row) => {
    const chain = glycineChain(
      row + 1,
      Float64Array.from(coordinates, (values) => values[row] ?? Number.NaN),
    );
    if (chain.residues.length === 0)
      throw new ThalwegError(
        `Row ${row + 1} has no protein backbone: no residue has N, CA and C. Leave it out.`,
      );
    const letters = sequences?.[row];
    if (typeof letters !== 'string') return chain;
    const named = chain.residues.map(
      (residue, i) => residue && { ...residue, name: nameOf(letters[i] ?? 'X'), letter: letters[i] ?? 'X' },
    );
    return { ...chain, residues: named };
  });
}
