import { ThalwegError } from '@thalweg/core';

/** One line of coordinates. From mmCIF, the names and numbers are the author's, as they are in PDB. */
export interface Atom {
  readonly model: number;
  readonly chain: string;
  readonly residueName: string;
  readonly residueNumber: number;
  /** Empty, or the letter that tells residues of one number apart. */
  readonly insertion: string;
  readonly name: string;
  /** Empty, or the letter of one of the atom's alternate locations. */
  readonly alternate: string;
  /** Empty if the file gives none. */
  readonly element: string;
  /** Whether it is a HETATM. */
  readonly isHetero: boolean;
  /** In ångströms. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly occupancy: number;
  readonly bFactor: number;
  /** Where it is in its file, if it was read from one. */
  readonly line?: number;
}

/** The atoms of a molecular structure. */
export interface Structure {
  /** What messages call it. */
  readonly name: string;
  /** Of all models, in the file's order. */
  readonly atoms: readonly Atom[];
  /** For each modified residue that the file declares, the one that it was made from: `{ MSE: 'MET' }`. */
  readonly parents: Readonly<Record<string, string>>;
}

/** The error for a line of one file. */
export type Refuse = (line: number, problem: string) => ThalwegError;

export function refuser(name: string): Refuse {
  return (line, problem) => new ThalwegError(`${name}, line ${line}: ${problem}`);
}

export function requireStructure(caller: string, structure: Structure): void {
  if (Array.isArray(structure?.atoms)) return;
  throw new ThalwegError(
    `${caller}: expected a structure, such as decodeStructure or structureFromBackbones gives.`,
  );
}

/** Each line with its number. A line ends with LF, CR LF or CR. */
export function* linesOf(text: string): Generator<[line: number, text: string]> {
  let line = 0;
  for (const [, content] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) yield [++line, content];
}

/** NaN for anything but a finite decimal number. */
export function decimal(text: string): number {
  const value = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  return Math.abs(value) < 1e9 ? value : Number.NaN;
}
