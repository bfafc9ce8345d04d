import { ThalwegError } from '@thalweg/core';
import { type Atom, requireStructure, type Structure } from './structure.js';

const LINE_WIDTH = 80;
const SERIALS = 100_000;

/** Writes fields of one atom, and refuses any that its columns cannot hold. */
function fieldsOf(atom: Atom) {
  const text = (what: string, value: string, width: number): string => {
    if (value.length <= width && /^[ -~]*$/.test(value)) return value.padStart(width);
    throw new ThalwegError(
      `encodePdb: PDB has ${width} columns of plain text for ${what}, and ${atom.name} of residue ${atom.residueNumber} ` +
        `has ${JSON.stringify(value)}. Change it, or leave the atom out.`,
    );
  };
  const number = (what: string, value: number, width: number, digits: number): string => {
    if (Number.isFinite(value)) return text(what, value.toFixed(digits), width);
    throw new ThalwegError(
      `encodePdb: ${what} of ${atom.name} in residue ${atom.residueNumber} is ${value}.`,
    );
  };
  const residue =
    text('a residue name', atom.residueName.padStart(3).padEnd(4), 4) +
    text('a chain', atom.chain, 1) +
    number('a residue number', atom.residueNumber, 4, 0) +
    text('an insertion code', atom.insertion, 1);
  return { text, number, residue };
}

function atomLine(atom: Atom, serial: string): string {
  const { text, number, residue } = fieldsOf(atom);
  // The element's symbol ends in column 14, which tells an α carbon from calcium.
  const name = atom.name.length < 4 && atom.element.length < 2 ? ` ${atom.name}` : atom.name;
  return [
    atom.isHetero ? 'HETATM' : 'ATOM  ',
    `${serial} `,
    text('an atom name', name.padEnd(4), 4),
    text('an alternate location', atom.alternate, 1),
    `${residue}   `,
    ...(['x', 'y', 'z'] as const).map((axis) => number(axis, atom[axis], 8, 3)),
    number('an occupancy', atom.occupancy, 6, 2),
    number('a B factor', atom.bFactor, 6, atom.bFactor < 999.995 ? 2 : 1),
    text('an element', atom.element, 2).padStart(12),
  ].join('');
}

function modificationLines({ atoms, parents }: Structure): Set<string> {
  const lineOf = (atom: Atom): string => {
    const { text, number } = fieldsOf(atom);
    const place = `${text('a chain', atom.chain, 1)} ${number('a residue number', atom.residueNumber, 4, 0)}`;
    const [name, parent] = [atom.residueName, parents[atom.residueName]].map((one) =>
      text('a residue name', one, 3),
    );
    return `MODRES      ${name} ${place}${text('an insertion code', atom.insertion, 1)} ${parent}`;
  };
  return new Set(atoms.filter(({ residueName }) => Object.hasOwn(parents ?? {}, residueName)).map(lineOf));
}

/** A PDB file of the atoms, with MODEL records if there are several models. Serial numbers wrap at 100,000. */
export function encodePdb(structure: Structure): Uint8Array {
  requireStructure('encodePdb', structure);
  const { atoms } = structure;
  const hasModels = atoms.some(({ model }) => model !== atoms[0].model);
  const chainOf = ({ model, chain }: Atom): string => `${model} ${chain}`;
  const isInPolymer = (atom: Atom): boolean =>
    !atom.isHetero || Object.hasOwn(structure.parents ?? {}, atom.residueName);
  const ends = new Map(atoms.filter(isInPolymer).map((atom) => [chainOf(atom), atom]));
  const lines = [...modificationLines(structure)];
  let count = 0;
  const nextSerial = (): string => String(++count % SERIALS).padStart(5);
  for (const [i, atom] of atoms.entries()) {
    if (hasModels && atom.model !== atoms[i - 1]?.model) {
      lines.push(`MODEL ${fieldsOf(atom).number('a model number', atom.model, 8, 0)}`);
      count = 0;
    }
    lines.push(atomLine(atom, nextSerial()));
    if (ends.get(chainOf(atom)) === atom) lines.push(`TER   ${nextSerial()}      ${fieldsOf(atom).residue}`);
    if (hasModels && atom.model !== atoms[i + 1]?.model) lines.push('ENDMDL');
  }
  return new TextEncoder().encode([...lines, 'END'].map((line) => `${line.padEnd(LINE_WIDTH)}\n`).join(''));
}
