// The chains of a table, and random fragments of them.
import { type Key, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { type Backbone, backboneFragments, backbonesFromTable } from '@thalweg/geometry/proteins';
import { uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';
import { FEWEST_RESIDUES } from './settings.js';

/** Chains of one sequence, such as the models of an NMR ensemble, as their unbroken runs. They count as one chain. */
export interface Protein {
  readonly runs: readonly Backbone[];
  readonly chains: number;
}

/** Without a `sequence`, or with only glycines or unknown residues, each row is a protein of its own. */
export function proteinsOf(caller: string, table: Table, onNotice?: (message: string) => void): Protein[] {
  const proteins = new Map<string | number, { runs: Backbone[]; chains: number }>();
  let leftOut = 0;
  for (const [row, chain] of backbonesFromTable(table).entries()) {
    const runs = backboneFragments([chain], { minResidues: FEWEST_RESIDUES });
    if (runs.length === 0) {
      leftOut++;
      continue;
    }
    const sequence = chain.residues.map((residue) => residue?.letter ?? '').join('');
    const name = /^[GX]*$/.test(sequence) ? row : sequence;
    const protein = proteins.get(name) ?? { runs: [], chains: 0 };
    protein.runs.push(...runs);
    protein.chains++;
    proteins.set(name, protein);
  }
  const needed = `${FEWEST_RESIDUES} residues in a row with the atoms N, CA, C and O`;
  if (proteins.size === 0)
    throw new ThalwegError(`${caller}: no chain has ${needed}. Give fuller structures.`);
  if (leftOut > 0) onNotice?.(`left out ${leftOut} of ${table.rowCount} chains, which lack ${needed}.`);
  return [...proteins.values()];
}

export interface Fragments {
  /** No fragment is longer. */
  readonly residues: number;
  /** How many would cover each protein once. */
  readonly count: number;
  draw(key: Key, count: number): Backbone[];
}

/** Fragments of `most` residues, or whole runs where those are shorter. A run is drawn in proportion to its length. */
export function fragmentSource(proteins: readonly Protein[], most: number): Fragments {
  const runs = proteins.flatMap((protein) => protein.runs);
  let total = 0;
  const ends = proteins.flatMap(({ runs: own, chains }) =>
    own.map(({ residues }) => {
      total += residues.length / chains;
      return total;
    }),
  );
  const residues = Math.min(
    most,
    runs.reduce((longest, run) => Math.max(longest, run.residues.length), 0),
  );
  const runAt = (share: number): Backbone => {
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] > share * total) high = middle;
      else low = middle + 1;
    }
    return runs[low];
  };
  const cut = (run: Backbone, share: number): Backbone => {
    const length = Math.min(residues, run.residues.length);
    const spare = run.residues.length - length;
    const start = Math.min(spare, Math.floor(share * (spare + 1)));
    const stride = run.positions.length / run.residues.length;
    return {
      ...run,
      residues: run.residues.slice(start, start + length),
      positions: run.positions.subarray(start * stride, (start + length) * stride),
    };
  };
  return {
    residues,
    count: Math.ceil(total / residues),
    draw(key, count) {
      const shares = uniforms(key, 2 * count);
      return range(count).map((i) => cut(runAt(shares[2 * i]), shares[2 * i + 1]));
    },
  };
}
