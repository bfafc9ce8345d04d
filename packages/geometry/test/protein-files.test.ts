import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readBackbones } from '../src/node/structures.js';
import {
  backboneFragments,
  backbonesFromStructure,
  backbonesFromTable,
  decodeStructure,
  encodePdb,
  structureFromBackbones,
  tableFromBackbones,
} from '../src/proteins/index.js';
import { fuzz, idealChain, mmcifOf, moved } from './protein-support.js';

const helix = moved(idealChain(8), (atom) => atom.map((x) => Number(x.toFixed(3)) + 0));
const plain = structureFromBackbones([helix]).atoms;
const pdbOf = (atoms, parents = {}) => new TextDecoder().decode(encodePdb({ atoms, parents }));
const read = async (text, options) =>
  backbonesFromStructure(await decodeStructure(text, { name: 'x' }), options);
const sequenceOf = ({ residues }) => residues.map((residue) => residue?.letter ?? '-').join('');

/** Residue 2 is modified, 3 is numbered 2A, 4 has two locations, 6 is missing, and 8 ends in an O of another name. */
const edits = {
  2: (atom) => [{ ...atom, isHetero: true, residueName: 'XYZ' }],
  3: (atom) => [{ ...atom, residueNumber: 2, insertion: 'A', residueName: 'HIE' }],
  4: (atom) =>
    atom.name === 'N'
      ? [atom]
      : [
          {
            ...atom,
            alternate: 'A',
            occupancy: 0.25,
            residueName: 'SER',
            x: Number((atom.x + 0.1).toFixed(3)),
          },
          { ...atom, alternate: 'B', occupancy: 0.75 },
        ],
  6: () => [],
  8: (atom) => [{ ...atom, name: atom.name === 'O' ? 'OT1' : atom.name }],
};
const others = [
  ...plain.slice(0, 4).map((atom) => ({ ...atom, isHetero: true, residueNumber: 90 })),
  { ...plain[0], isHetero: true, residueNumber: 91, residueName: 'CA', name: 'CA', element: 'CA' },
  { ...plain[0], chain: 'D', residueName: 'DA', name: "O5'", element: 'O' },
];
const model = [
  ...plain.flatMap((atom) => edits[atom.residueNumber]?.(atom) ?? [atom]),
  ...plain.slice(0, 8).map((atom) => ({ ...atom, chain: 'B', residueNumber: atom.residueNumber - 5 })),
  ...others,
];
const atoms = [3, 7].flatMap((number) => model.map((atom) => ({ ...atom, model: number })));
const files = { PDB: pdbOf(atoms, { XYZ: 'LYS' }), mmCIF: mmcifOf(atoms) };

describe.each(Object.entries(files))('%s', (_, text) => {
  test('gives back every atom, however the file was saved', async () => {
    const saved = [text, gzipSync(text), Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')];
    for (const input of saved)
      expect(await decodeStructure(input)).toMatchObject({ atoms, parents: { XYZ: 'LYS' } });
  });

  test('has a backbone for each protein chain of each model', async () => {
    const chains = await read(text);
    expect(chains.map((one) => `${one.model}${one.chain} ${sequenceOf(one)}`)).toEqual(
      [3, 7].flatMap((number) => [`${number}A AKHAA-AA`, `${number}B AA`]),
    );
    expect(chains[0].residues[2]).toEqual({ name: 'HIE', letter: 'H', number: 2, insertion: 'A' });
    expect(chains[0].positions).toEqual(helix.positions.slice().fill(Number.NaN, 60, 72));
  });

  test('gives the model, chain and alternate location that are asked for', async () => {
    const [only, ...rest] = await read(text, { model: 7, chain: 'A', alternate: 'A' });
    expect([only.model, sequenceOf(only), rest]).toEqual([7, 'AKHSA-AA', []]);
    expect(only.positions[39] - helix.positions[39]).toBeCloseTo(0.1, 9);
    await expect(read(text, { chain: 'D' })).rejects.toThrow(
      'no backbone has the chain "D". It has "A", "B".',
    );
  });

  test('is read or refused by name after any damage', async () => {
    expect(await fuzz(Buffer.from(text), 80)).toBeGreaterThan(20);
    expect(await fuzz(gzipSync(text), 20)).toBeGreaterThan(10);
  });
});

const pdb = pdbOf(plain);
const cif = mmcifOf(plain);
const withLine = (text, line, change) =>
  text
    .split('\n')
    .map((content, i) => (i + 1 === line ? change(content) : content))
    .join('\n');

test.each([
  ['line 3: an atom needs 54 columns', pdb.slice(0, 200)],
  [
    'line 5: expected the number y in columns 39 to 46',
    withLine(pdb, 5, (s) => `${s.slice(0, 38)}     nan${s.slice(46)}`),
  ],
  ['line 6: expected', withLine(pdb, 6, (s) => s.replace('ATOM ', 'ATOM'))],
  ['line 7: it has coordinates, but starts with "TOM', withLine(pdb, 7, (s) => s.slice(1))],
  ['line 1: this MODEL has no ENDMDL', `MODEL 1\n${pdb.slice(0, 810)}`],
  ['line 2: there is no protein backbone', `HEADER\n${pdbOf(plain.filter(({ name }) => name === 'CA'))}`],
  ['x: it has no atoms', '<html>Not found</html>'],
  [
    'line 30: this row of atom_site does not have its 16 values',
    withLine(cif, 30, (s) => s.replace(' ALA', '')),
  ],
  ['line 57: this row of atom_site does not have its 16 values', cif.slice(0, -9)],
  [
    'line 26: _atom_site.Cartn_x must be a number, got "0,5"',
    withLine(cif, 26, (s) => s.replace('? 0', '? 0,5')),
  ],
  ['line 27: the quote', withLine(cif, 27, (s) => s.replace('"CA"', '"CA'))],
  ['line 4: this text is never closed', withLine(cif, 6, () => '')],
])('refuses with "%s"', async (message, text) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('frames, unnamed chains and large numbers, as simulation programs write them', async () => {
  expect((await read(pdb + pdb)).map((one) => one.model)).toEqual([1, 2]);
  const unnamed = plain.map((atom) => ({ ...atom, chain: '' }));
  expect((await read(pdbOf([...unnamed, ...unnamed]))).map(sequenceOf)).toEqual(['AAAAAAAA-AAAAAAAA']);
  const [{ residues }] = await read(pdb.replaceAll('A   8', 'AA001').replace(/^(.{54}).*$/gm, '$1'));
  expect(residues[7].number).toBe(10_001);
});

test('PDB is written in its columns, and refuses what they cannot hold', () => {
  expect(pdb.split('\n')[1]).toBe(
    'ATOM      2  CA  ALA A   1       1.458   0.000   0.000  1.00  0.00           C  ',
  );
  expect(pdbOf(others.slice(4, 5))).toContain('HETATM    1 CA    CA A  91 ');
  for (const change of [{ x: 12_345 }, { chain: 'AB' }, { name: 'C\nA' }, { z: Number.NaN }])
    expect(() => pdbOf([{ ...plain[0], ...change }])).toThrow('encodePdb');
});

test('a table keeps lengths, gaps and letters, and fragments stop at gaps', async () => {
  const chains = await read(files.PDB, { model: 3 });
  const again = backbonesFromTable(tableFromBackbones(chains));
  expect(again.map(sequenceOf)).toEqual(chains.map(sequenceOf));
  expect(again.map((one) => one.positions)).toEqual(chains.map((one) => one.positions));
  expect(backboneFragments(chains, { residues: 3 }).map(sequenceOf)).toEqual(['AKH', 'HAA', 'AA', 'AA']);
  expect(backboneFragments(chains, { residues: 4, stride: 1, minResidues: 3 }).map(sequenceOf)).toEqual([
    'AKHA',
    'KHAA',
  ]);
});

test('a folder gives the chains of its structures, and names what it left out', async () => {
  const [folder, notices] = [mkdtempSync(join(tmpdir(), 'thalweg-proteins-')), []];
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'notes.txt'), '');
  await expect(readBackbones(folder)).rejects.toThrow('it has no structures');
  mkdirSync(join(folder, 'ab'));
  writeFileSync(join(folder, 'ab', 'pdb1abc.ent.gz'), gzipSync(pdb));
  writeFileSync(join(folder, 'B.CIF'), files.mmCIF);
  expect(await readBackbones(folder, { onNotice: (message) => notices.push(message) })).toHaveLength(5);
  expect(notices).toEqual([expect.stringContaining('left out "notes.txt"')]);
});
