import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generativeModelContract } from '@thalweg/contracts';
import { ddim } from '@thalweg/generative';
import { init, key } from '@thalweg/tensor';
import { afterAll, describe, expect, test } from 'vitest';
import { readBackbones, readStructure } from '../../src/node/structures.js';
import {
  backboneBatch,
  backboneDiffusion,
  backboneFragments,
  dihedrals,
  encodePdb,
  rmsd,
} from '../../src/proteins/index.js';
import { fuzz, positionsOf } from '../protein-support.js';

const { THALWEG_DATA_DIR: data, THALWEG_PYTHON: python } = process.env;
if (!data || !python)
  throw new Error('Set THALWEG_DATA_DIR and THALWEG_PYTHON, as docs/development.md says.');
await init();

const pathOf = (name) => join(data, 'proteins', name);
const scratch = mkdtempSync(join(tmpdir(), 'thalweg-proteins-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Biopython also reads what we write: modified residues, alternate locations, and models with DNA. */
const rewritten = await Promise.all(
  ['1a8o.pdb', '1ejg.pdb', '1lcd.pdb'].map(async (name) => {
    writeFileSync(join(scratch, name), encodePdb(await readStructure(pathOf(name))));
    return [`${name} as we write it`, join(scratch, name), pathOf(name)];
  }),
);
const files = [...readdirSync(pathOf('')).map((name) => [name, pathOf(name), pathOf(name)]), ...rewritten];
const script = join(import.meta.dirname, 'biopython_backbones.py');
const answers = JSON.parse(execFileSync(python, [script, ...files.map(([, path]) => path)]));

const largestError = (ours, theirs) => Math.max(...theirs.map((value, i) => Math.abs(ours[i] - value)));

test.each(files.map(([name, , path], i) => [name, path, answers[i]]))(
  'dihedrals and RMSD match Biopython on %s',
  async (_, path, peers) => {
    const chains = await readBackbones(path);
    expect(chains.map(({ residues }) => residues.map(({ number }) => number))).toEqual(
      peers.map((peer) => peer.numbers),
    );
    const { positions, mask } = backboneBatch(chains);
    const measured = dihedrals(positions, mask);
    const [angles, isDefined] = [measured.values, measured.mask].map((x) =>
      x
        .arraySync()
        .flat()
        .flatMap((residue) => residue.slice(0, 2)),
    );
    const expected = peers.flatMap(({ phiPsi }) => phiPsi.flat());
    expect(isDefined).toEqual(expected.map((angle) => Number(angle !== null)));
    expect(largestError(angles, expected)).toBeLessThan(1e-5);

    const ends = (at) =>
      positionsOf(...chains.map((chain) => backboneFragments([chain], { residues: 10 }).at(at)));
    const deviations = {
      fromFirst: rmsd(positions, positionsOf(...chains.map(() => chains[0])), mask),
      betweenEnds: rmsd(ends(0), ends(-1)),
    };
    for (const [name, ours] of Object.entries(deviations))
      expect(
        largestError(
          ours.dataSync(),
          peers.map((peer) => peer[name]),
        ),
      ).toBeLessThan(1e-5);
  },
);

test('both files of ubiquitin give one backbone', async () => {
  const [fromPdb, fromCif] = await Promise.all(
    ['1ubq.pdb', '1ubq.cif'].map((name) => readBackbones(pathOf(name))),
  );
  expect(fromPdb.map(({ residues }) => residues.length)).toEqual([76]);
  expect(fromCif).toEqual(fromPdb);
});

test.each(['1crn.pdb', '1ubq.cif'])('no damage to %s crashes the reader', async (name) => {
  expect(await fuzz(readFileSync(pathOf(name)), 50)).toBeGreaterThan(10);
});

describe('backboneDiffusion', () => {
  const make = () =>
    backboneDiffusion({
      key: key(0),
      residues: 4,
      features: 4,
      blocks: 1,
      constraints: { bond: 1, angle: 1, rmsd: 1 },
      sampler: ddim({ steps: 2 }),
    });
  test.each(generativeModelContract(make, [4, 4, 3]))('%s', (_, check) => check());
});
