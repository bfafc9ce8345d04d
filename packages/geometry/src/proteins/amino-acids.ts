const LETTERS = 'ARNDCQEGHILKMFPSTWYVUO';
const NAMES = 'ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL SEC PYL'.split(
  ' ',
);

/** Common modified residues, and the names that force fields give to charged states. A file may declare more. */
const VARIANTS: Readonly<Record<string, string>> = {
  M: 'MSE',
  S: 'SEP',
  T: 'TPO',
  Y: 'PTR',
  P: 'HYP',
  K: 'MLY LYN',
  C: 'CSO CYX CYM',
  H: 'HID HIE HIP HSD HSE HSP',
  D: 'ASH',
  E: 'GLH',
};

const LETTER_OF = new Map([
  ...NAMES.map((name, i): [string, string] => [name, LETTERS[i]]),
  ...Object.entries(VARIANTS).flatMap(([letter, names]) =>
    names.split(' ').map((name): [string, string] => [name, letter]),
  ),
]);

/** The letter of a residue, or of its parent, or else X. */
export function letterOf(name: string, parents: Readonly<Record<string, string>>): string {
  return LETTER_OF.get(name) ?? LETTER_OF.get(parents[name]) ?? 'X';
}

export function nameOf(letter: string): string {
  return NAMES[LETTERS.indexOf(letter)] ?? 'UNK';
}
