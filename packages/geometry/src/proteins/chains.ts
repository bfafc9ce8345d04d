// From a file's atoms to its protein chains.
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { letterOf } from './amino-acids.js';
import { backboneAtoms, C, CA, N, O, STRIDE } from './atoms.js';
import type { Backbone, Residue } from './backbone.js';
import { type Atom, requireStructure, type Structure } from './structure.js';

/** The options of {@link backbonesFromStructure}. */
export interface BackboneOptions {
  /** The number that the file gives it. Default all. */
  model?: number;
  /** Default all. */
  chain?: string;
  /** The alternate location to take wherever there is one of that letter. Default the most occupied. */
  alternate?: string;
}

/** From a C to the next N, in ångströms. A bond is 1.33, and one missing residue leaves about 3 or more. */
const LONGEST_LINK = 2.5;

/** With the names that the last oxygen of a chain has in force fields. */
const SLOTS = new Map<string, number>([
  ...backboneAtoms.map((name, slot): [string, number] => [name, slot]),
  ...['O1', 'OT1', 'OC1'].map((name): [string, number] => [name, O]),
]);

function groupBy<Item, Name>(items: Iterable<Item>, nameOf: (item: Item) => Name): Item[][] {
  const groups = new Map<Name, Item[]>();
  for (const item of items)
    if (groups.get(nameOf(item))?.push(item) === undefined) groups.set(nameOf(item), [item]);
  return [...groups.values()];
}

/** The atoms of each residue. A number that comes round again, as in unnamed chains, is another residue. */
function residuesOf(atoms: readonly Atom[]): Atom[][] {
  const residues: Atom[][] = [];
  const byNumber = new Map<string, { atoms: Atom[]; names: Set<string> }>();
  let last = '';
  for (const atom of atoms) {
    const [number, name] = [`${atom.residueNumber} ${atom.insertion}`, `${atom.name} ${atom.alternate}`];
    if (number !== last && byNumber.get(number)?.names.has(name)) byNumber.clear();
    let residue = byNumber.get(number);
    if (!residue) {
      residue = { atoms: [], names: new Set() };
      byNumber.set(number, residue);
      residues.push(residue.atoms);
    }
    residue.atoms.push(atom);
    residue.names.add(name);
    last = number;
  }
  return residues;
}

/** Atoms by slot. They are of one alternate location as far as it has them, so that no residue mixes two shapes. */
function conformerOf(atoms: readonly Atom[], wanted: string | undefined): (Atom | undefined)[] {
  const occupancy = (group: Atom[]): number =>
    group.reduce((sum, atom) => sum + atom.occupancy, 0) / group.length;
  const rank = (group: Atom[]): number => {
    const { alternate } = group[0];
    return alternate === wanted
      ? Number.MAX_VALUE
      : alternate === ''
        ? -1
        : Math.round(1e4 * occupancy(group));
  };
  const [best, ...others] = groupBy(atoms, ({ alternate }) => alternate).sort((a, b) => rank(b) - rank(a));
  const inOrder = [...best, ...atoms.filter(({ alternate }) => alternate === ''), ...others.flat()];
  return backboneAtoms.map(
    (name, slot) =>
      inOrder.find((atom) => atom.name === name) ?? inOrder.find((atom) => SLOTS.get(atom.name) === slot),
  );
}

function backboneOf(
  atoms: readonly Atom[],
  { parents }: Structure,
  alternate?: string,
): Backbone | undefined {
  const whole = residuesOf(atoms)
    .map((residue) => conformerOf(residue, alternate))
    .filter((slots) => slots[N] && slots[CA] && slots[C]) as Atom[][];
  const follows = (before: Atom[] | undefined, after: Atom[] | undefined): boolean => {
    if (!before || !after) return false;
    const [from, to] = [before[C], after[N]];
    return Math.hypot(to.x - from.x, to.y - from.y, to.z - from.z) <= LONGEST_LINK;
  };
  // A HETATM that is bonded to no neighbour is a ligand, and not a modified residue.
  const kept = whole.filter(
    (slots, i) => !slots[CA].isHetero || follows(whole[i - 1], slots) || follows(slots, whole[i + 1]),
  );
  if (kept.length === 0) return undefined;
  const places = kept.flatMap((slots, i) =>
    i === 0 || follows(kept[i - 1], slots) ? [slots] : [null, slots],
  );
  const positions = new Float64Array(places.length * STRIDE).fill(Number.NaN);
  const residues = places.map((slots, i): Residue | null => {
    if (!slots) return null;
    for (const [k, atom] of slots.entries())
      if (atom) positions.set([atom.x, atom.y, atom.z], i * STRIDE + 3 * k);
    const { residueName: name, residueNumber: number, insertion } = slots[CA];
    return { name, letter: letterOf(name, parents), number, insertion };
  });
  return { model: atoms[0].model, chain: atoms[0].chain, residues, positions };
}

function noBackbone({ name, atoms }: Structure): ThalwegError {
  const names = [...new Set(atoms.map((atom) => atom.name))];
  const where = atoms[0]?.line === undefined ? '' : `, line ${atoms[0].line}`;
  return new ThalwegError(
    `${name}${where}: there is no protein backbone. None of the residues from here on has the atoms N, CA and C ` +
      `in a chain; the atoms are named ${names.slice(0, 6).join(', ')}${names.length > 6 ? ' and so on' : ''}. ` +
      'Use a structure of a protein with all its backbone atoms.',
  );
}

/**
 * A backbone for each protein chain of each model. A residue counts if it has N, CA and C, whatever its name, so
 * modified residues stay, and water, ligands and nucleic acids go. It throws if there is none.
 */
export function backbonesFromStructure(structure: Structure, options: BackboneOptions = {}): Backbone[] {
  const { model, chain, alternate, ...rest } = options;
  requireStructure('backbonesFromStructure', structure);
  requireNoOtherOptions('backbonesFromStructure', rest);
  const atoms = structure.atoms.filter(({ name }) => SLOTS.has(name));
  const requireAmong = (what: string, wanted: unknown, present: readonly unknown[]): void => {
    if (wanted === undefined || present.includes(wanted)) return;
    const known = [...new Set(present)].slice(0, 20).map((value) => JSON.stringify(value));
    throw new ThalwegError(
      `${structure.name}: no backbone has the ${what} ${JSON.stringify(wanted)}. It has ${known.join(', ') || 'none'}.`,
    );
  };
  let found = groupBy(atoms, (atom) => `${atom.model} ${atom.chain}`).flatMap(
    (group) => backboneOf(group, structure, alternate) ?? [],
  );
  if (found.length === 0) throw noBackbone(structure);
  requireAmong('alternate location', alternate, atoms.map((atom) => atom.alternate).filter(Boolean));
  for (const [what, wanted] of [
    ['model', model],
    ['chain', chain],
  ] as const) {
    requireAmong(
      what,
      wanted,
      found.map((backbone) => backbone[what]),
    );
    found = found.filter((backbone) => wanted === undefined || backbone[what] === wanted);
  }
  return found;
}
