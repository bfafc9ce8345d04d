import { init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { fit } from '../src/index.js';
import { fragmentSource, proteinsOf } from '../src/protein/examples.js';
import { helices } from './protein-support.js';
import { ring } from './support.js';

await init();

test('the models of one sequence count once, and short chains stay whole', () => {
  const notices = [];
  const table = helices(...Array(9).fill('AAAAA'), 'KKKKKKKKKK', 'SS');
  const proteins = proteinsOf('fit', table, (message) => notices.push(message));
  expect([proteins.map(({ chains }) => chains), notices]).toEqual([
    [9, 1],
    [expect.stringContaining('left out 1 of 11')],
  ]);

  const drawn = fragmentSource(proteins, 8).draw(key(0), 900);
  const [short, long] = [5, 8].map((length) => drawn.filter(({ residues }) => residues.length === length));
  expect(short.length / 900).toBeCloseTo(1 / 3, 1);
  expect(new Set(long.map(({ residues }) => residues[0].number))).toEqual(new Set([1, 2, 3]));
});

test.each([
  ['need the column residue_1_N_x', ring(1, 20), {}],
  ['no chain has 4 residues in a row', helices('AAA'), {}],
  ['Leave the columns out', helices('AAAA'), { columns: ['sequence'] }],
  [
    'must leave a sequence on each side',
    helices('AAAA', 'AAAA'),
    { settings: { data: { validationSplit: 0.5 } } },
  ],
  ['a multiple of 4', helices('AAAA'), { settings: { model: { features: 6 } } }],
])('fit refuses with "%s"', async (message, table, options) => {
  await expect(fit(table, { kind: 'protein', ...options })).rejects.toThrow(message);
});
