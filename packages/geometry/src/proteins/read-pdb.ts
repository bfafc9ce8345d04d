import { shown } from '../point-clouds/formats/lines.js';
import { type Atom, decimal, linesOf, type Refuse, type Structure } from './structure.js';

const COORDINATES = /\d(?:\.\d{3}[ \t-]+\d+){2}\.\d{3}/;
/** The other records that may hold three such numbers where an atom has its coordinates. */
const OTHER_NUMBERS = /^(?:REMARK|SIGATM|CRYST1|USER|TITLE|COMPND)/;
const LAST_COORDINATE_COLUMN = 54;

/** Past 9999, numbers go on as A000 to ZZZZ and then a000 to zzzz, which is called hybrid-36. */
function residueNumberOf(field: string): number {
  if (/^ *-?\d+$/.test(field)) return Number(field);
  const counted = Number.parseInt(field, 36) - 10 * 36 ** 3 + 10_000;
  if (/^[A-Z][A-Z\d]{3}$/.test(field)) return counted;
  return /^[a-z][a-z\d]{3}$/.test(field) ? counted + 26 * 36 ** 3 : Number.NaN;
}

function atomOf(text: string, line: number, model: number, refuse: Refuse): Atom {
  if (text.length < LAST_COORDINATE_COLUMN) {
    throw refuse(
      line,
      `an atom needs ${LAST_COORDINATE_COLUMN} columns, and this line ends at ${text.length}. The file may be cut short.`,
    );
  }
  const field = (first: number, last: number): string => text.slice(first - 1, last);
  const checked = (what: string, first: number, last: number, read: (field: string) => number): number => {
    const value = read(field(first, last));
    if (!Number.isNaN(value)) return value;
    throw refuse(
      line,
      `expected ${what} in columns ${first} to ${last}, got ${shown(field(first, last))}. PDB has fixed columns: mend the line.`,
    );
  };
  // A coordinate ends in its last column, which catches a line that has slipped.
  const flush = (digits: string): number => decimal(digits.trimStart());
  const or = (absent: number) => (digits: string) => (digits.trim() === '' ? absent : decimal(digits.trim()));
  const name = field(13, 16).trim();
  if (name === '') throw refuse(line, 'the atom has no name in columns 13 to 16. Mend the line.');
  return {
    model,
    chain: field(22, 22).trim(),
    residueName: field(18, 21).trim(),
    residueNumber: checked('a residue number', 23, 26, residueNumberOf),
    insertion: field(27, 27).trim(),
    name,
    alternate: field(17, 17).trim(),
    element: /^[A-Z]{1,2}$/i.exec(field(77, 78).trim())?.[0].toUpperCase() ?? '',
    isHetero: text.startsWith('HETATM'),
    x: checked('the number x', 31, 38, flush),
    y: checked('the number y', 39, 46, flush),
    z: checked('the number z', 47, 54, flush),
    occupancy: checked('an occupancy', 55, 60, or(1)),
    bFactor: checked('a B factor', 61, 66, or(0)),
    line,
  };
}

/** Frames that only END or ENDMDL separates, and models that repeat a number, get the next free one. */
export function readPdb(text: string, refuse: Refuse): Omit<Structure, 'name'> {
  const atoms: Atom[] = [];
  const parents = new Map<string, string>();
  const used = new Set<number>();
  let [model, highest]: [number | undefined, number] = [undefined, 0];
  let openedAt: number | undefined;
  const begin = (stated = Number.NaN): number => {
    const number = Number.isSafeInteger(stated) && !used.has(stated) ? stated : highest + 1;
    used.add(number);
    highest = Math.max(highest, number);
    return number;
  };

  for (const [line, content] of linesOf(text)) {
    if (/^(?:ATOM|HETATM)/.test(content)) {
      model ??= begin();
      atoms.push(atomOf(content, line, model, refuse));
    } else if (content.startsWith('MODEL'))
      [model, openedAt] = [begin(decimal(content.slice(5).trim())), line];
    else if (/^END(?:MDL)?\b/.test(content)) [model, openedAt] = [undefined, undefined];
    else if (content.startsWith('MODRES'))
      parents.set(content.slice(12, 15).trim(), content.slice(24, 27).trim());
    else if (COORDINATES.test(content.slice(24, 60)) && !OTHER_NUMBERS.test(content))
      throw refuse(
        line,
        `it has coordinates, but starts with ${shown(content.slice(0, 6))}. Start it with ATOM or HETATM.`,
      );
  }
  if (openedAt !== undefined) throw refuse(openedAt, 'this MODEL has no ENDMDL. The file may be cut short.');
  return { atoms, parents: Object.fromEntries(parents) };
}
