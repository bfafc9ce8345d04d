import { shown } from '../point-clouds/formats/lines.js';
import { cifRows, type Row } from './cif-rows.js';
import { type Atom, decimal, type Refuse, type Structure } from './structure.js';

const [ATOMS, MODIFIED] = ['atom_site', 'pdbx_struct_mod_residue'];

function named(row: Row, item: string): string | undefined {
  return row.get(`auth_${item}`) ?? row.get(`label_${item}`);
}

function atomOf(row: Row, refuse: Refuse): Atom {
  const { line } = row;
  const bad = (item: string, needed: string, text: string | undefined): Error =>
    refuse(
      line,
      `_atom_site.${item} must be ${needed}, got ${text === undefined ? 'nothing' : shown(text)}. Mend the line.`,
    );
  const number = (item: string, absent?: number): number => {
    const text = row.get(item.toLowerCase());
    // A number may end with its uncertainty, as in 1.234(5).
    const value = text === undefined ? (absent ?? Number.NaN) : decimal(text.replace(/\(\d+\)$/, ''));
    if (Number.isNaN(value)) throw bad(item, 'a number', text);
    return value;
  };
  const whole = (item: string, absent?: number): number => {
    const value = number(item, absent);
    if (!Number.isInteger(value)) throw bad(item, 'a whole number', String(value));
    return value;
  };
  const record = row.get('group_pdb') ?? 'ATOM';
  if (record !== 'ATOM' && record !== 'HETATM') throw bad('group_PDB', 'ATOM or HETATM', record);
  const name = named(row, 'atom_id');
  if (name === undefined) throw bad('label_atom_id', 'a name', name);
  const isHetero = record === 'HETATM';
  return {
    model: whole('pdbx_PDB_model_num', 1),
    chain: named(row, 'asym_id') ?? '',
    residueName: named(row, 'comp_id') ?? '',
    // Water and ligands have no label_seq_id.
    residueNumber: whole(row.get('auth_seq_id') ? 'auth_seq_id' : 'label_seq_id', isHetero ? 0 : undefined),
    insertion: row.get('pdbx_pdb_ins_code') ?? '',
    name,
    alternate: row.get('label_alt_id') ?? '',
    element: row.get('type_symbol')?.toUpperCase() ?? '',
    isHetero,
    x: number('Cartn_x'),
    y: number('Cartn_y'),
    z: number('Cartn_z'),
    occupancy: number('occupancy', 1),
    bFactor: number('B_iso_or_equiv', 0),
    line,
  };
}

export function readMmcif(text: string, refuse: Refuse): Omit<Structure, 'name'> {
  const atoms: Atom[] = [];
  const parents = new Map<string, string>();
  for (const row of cifRows(text, [ATOMS, MODIFIED], refuse)) {
    if (row.category === ATOMS) atoms.push(atomOf(row, refuse));
    else parents.set(named(row, 'comp_id') ?? '', row.get('parent_comp_id') ?? '');
  }
  return { atoms, parents: Object.fromEntries(parents) };
}
