import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readBackbones } from '@thalweg/geometry/node';
import { backboneBatch, ramachandranAngles, violationRates } from '@thalweg/geometry/proteins';
import { expect, onTestFinished, test } from 'vitest';
import { main } from '../../src/index.js';

if (!process.env.THALWEG_DATA_DIR) throw new Error('Set THALWEG_DATA_DIR to the folder of data sets.');
const structures = join(process.env.THALWEG_DATA_DIR, 'proteins');

// The defaults take ten times as long, and docs/proteins.md has their figures.
const SHORT = ['model.residues=12', 'model.blocks=2', 'model.samplingSteps=30', 'training.steps=800'];

test('a short fit on real structures draws chains with real bonds, of the right hand', async () => {
  const run = mkdtempSync(join(tmpdir(), 'thalweg-proteins-'));
  onTestFinished(() => rmSync(run, { recursive: true }));
  const thalweg = (...args) => main([...args, '--threads', '1']);
  const sets = SHORT.flatMap((setting) => ['--set', setting]);
  expect(await thalweg('fit', structures, '--model', 'protein', '--out', run, ...sets)).toBe(0);
  expect(readFileSync(join(run, 'report.html'), 'utf8')).toContain('Ramachandran plot, generated');

  const out = join(run, 'drawn.pdb');
  expect(await thalweg('sample', run, '-n', '30', '--given', 'residues=16', '--out', out)).toBe(0);
  const chains = await readBackbones(out);
  expect(chains.map(({ residues }) => residues.length)).toEqual(Array(30).fill(16));
  expect(violationRates(backboneBatch(chains).positions).bonds).toBeLessThan(0.1);
  const { phi } = ramachandranAngles(chains);
  expect(phi.filter((angle) => angle < 0).length / phi.length).toBeGreaterThan(0.8);
  expect(await thalweg('sample', run, '-n', '1', '--given', 'residues=2')).toBe(2);
});
