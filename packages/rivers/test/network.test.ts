import { ThalwegError } from '@thalweg/core';
import { formatCsv, parseTable } from '@thalweg/data';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  createRiverNetwork,
  inflowFromTable,
  riverFromRapid,
  riverFromTable,
  tableFromRiver,
} from '../src/index.js';

const table = (rows) => parseTable(rows.replaceAll(' ', '\n'));
const read = (rows, options) => riverFromTable(table(rows), { name: 'net.csv', ...options });
const NETWORK = 'id,downstream,k,x 3,,900,0.2 1,3,600,0.1 2,3,700,0.3';
const INFLOW = 'id,a,b 2,1,2 3,5,6 1,3,4';
const RAPID = { connectivity: '1,3,0,0,0 2,3,0,0,0 3,9,2,1,2', k: '600 700 900', x: '0.1 0.3 0.2' };
const readRapid = (files, options) =>
  riverFromRapid(
    Object.fromEntries(Object.entries(files).map(([name, rows]) => [name, table(rows)])),
    options,
  );

test('any forest, with any ids in any order, is sorted upstream first', () => {
  const id = fc.oneof(
    fc.integer({ min: 1 }),
    fc.maxSafeNat().map((n) => n || 1),
    fc.string().map((text) => `r${text}`),
  );
  const reaches = fc.uniqueArray(fc.tuple(id, fc.nat(), fc.nat()), {
    minLength: 1,
    maxLength: 40,
    selector: ([one]) => one,
  });
  fc.assert(
    fc.property(reaches, (rows) => {
      const links = rows.map(([one, pick, place], i) => ({
        one,
        next: rows[(pick % (i + 1)) - 1]?.[0],
        place,
      }));
      links.sort((a, b) => a.place - b.place);
      const { ids, downstream, order } = createRiverNetwork({
        ids: links.map(({ one }) => one),
        downstream: links.map(({ next }) => next),
      });
      expect(Array.from(downstream, (next) => ids[next])).toEqual(links.map(({ next }) => next));
      expect(new Set(order).size).toBe(ids.length);
      expect(
        order.every((reach, place) => downstream[reach] < 0 || order.indexOf(downstream[reach]) > place),
      ).toBe(true);
    }),
    { seed: 1 },
  );
});

test('a long chain needs no deep stack, and a long loop is named briefly', () => {
  const ids = Array.from({ length: 50_000 }, (_, i) => i + 1);
  expect(createRiverNetwork({ ids, downstream: ids.map((id) => id - 1) }).order[0]).toBe(49_999);
  expect(() => createRiverNetwork({ ids, downstream: ids.map((id) => id - 1 || 50_000) })).toThrow(
    /→ 49994 more → 1 form a loop/,
  );
});

test.each([
  ['1,2,9,0.1 2,3,9,0.1 3,2,9,0.1 4,0,9,0.1', /net.csv: the reaches (2 → 3 → 2|3 → 2 → 3) form a loop/],
  ['7,7,9,0.1', /7 → 7 form a loop/],
  ['1,0,9,0.1 2,1,9,0.1 1,2,9,0.1', /reach 1 is a duplicate, in rows 1 and 3/],
  ['1,0,9,0.1 2,8,9,0.1', /reach 2 flows into the unknown reach 8/],
  ['1,0,9,0.1 ,1,9,0.1', /row 2 has no id/],
  ['0,,9,0.1 1,0,9,0.1', /id 0, which marks an outlet/],
  ['1,0,9,0.1 2,1,,0.1', /k must be a positive number of seconds, but reach 2 has none/],
  ['1,0,9,0.1 2,1,9,0.7', /x must be a number from 0 to 0.5, but reach 2 has 0.7/],
  ['1,0,9,0.1 2,1,slow,0.1', /"k" must hold numbers, but line 3 has "slow"/],
])('the network %s is refused', (rows, message) => {
  expect(() => read(`id,downstream,k,x ${rows}`)).toThrow(message);
});

test('the columns choose the method, and a river is written as it is read', () => {
  const both = 'ID,Downstream,k,x,length,slope,width_scale A,7,900,0.2,500,0.01,9 7,0,600,0.1,400,0,8';
  const notices = [];
  expect(read(both, { onNotice: (message) => notices.push(message) }).scheme.method).toBe('muskingum');
  expect(notices).toEqual([expect.stringContaining('routing by k and x')]);
  expect(formatCsv(tableFromRiver(read(both, { method: 'muskingum-cunge' })))).toBe(
    'id,downstream,length,slope,roughness,width_scale,width_exponent\nA,7,500,0.01,0.03,9,0.5\n7,0,400,0,0.03,8,0.5\n',
  );
  expect(() => read('id,downstream,k,slope 1,0,9,0.1')).toThrow(/"k" and "x", or "length" and "slope"/);
});

test("in RAPID's files, a reach that leaves the basin is an outlet", () => {
  const notices = [];
  const { network, scheme } = readRapid(RAPID, { onNotice: (message) => notices.push(message) });
  expect([...network.downstream, ...scheme.parameters.k]).toEqual([2, 2, -1, 600, 700, 900]);
  expect(notices).toEqual([expect.stringContaining('outlets: 3.')]);
  expect(() => readRapid({ ...RAPID, k: '600 700' })).toThrow(/k: expected .* 3 reaches in .*, got 2 × 1/);
});

test('inflow is matched to the network by id', () => {
  const { network } = read(NETWORK);
  const inflow = (rows, options) => inflowFromTable(network, table(rows), options);
  expect([...inflow(INFLOW, { volumeInterval: 0.5 }).values]).toEqual([10, 12, 6, 8, 2, 4]);
  const notices = [];
  const some = inflow('id,a 2,1 1,3', { onNotice: (message) => notices.push(message) });
  expect([...some.values, ...some.tableOrder]).toEqual([0, 3, 1, 2, 1, 0]);
  expect(notices).toEqual([expect.stringContaining('no inflow of their own: 3.')]);
  expect(() => inflow('id,a 2,1 4,3')).toThrow(/row 2 has the unknown reach 4/);
  expect(() => inflow('id,a 2,1 2,3')).toThrow(/reach 2 is a duplicate/);
  expect(() => inflow('id,a,b 2,1,2 1,3,')).toThrow(/reach 1 has a gap in the column "b"/);
  expect(() => inflow('id,a 2,1e60')).toThrow(/too large/);
  const lettered = read('id,downstream,k,x A,B,9,0.1 B,0,9,0.1').network;
  expect(inflowFromTable(lettered, table('id,0,1 B,1,1 A,3,4'))).toMatchObject({
    columns: ['0', '1'],
    values: Float32Array.of(3, 4, 1, 1),
  });
});

test.each([
  ['id,t1,t10,t2 1,1,2,3', /left to right, although "t2" follows "t10"/],
  ['id,area,t1,t2 1,1,2,3', /count as steps too: "area"/],
  ['id,name,t1,t2,t3 1,Wye,1,2,3', /left out the columns of text: "name"/],
])('the inflow %s has three steps, and a notice', (rows, message) => {
  const notices = [];
  const { network } = riverFromTable(table('id,downstream,k,x 1,0,9,0.1'));
  const { values } = inflowFromTable(network, table(rows), { onNotice: (said) => notices.push(said) });
  expect([...values, ...notices]).toEqual([1, 2, 3, expect.stringMatching(message)]);
});

const PIECES = [
  '',
  ',',
  ' ',
  '0',
  '1',
  '3',
  '-',
  '.',
  'e99',
  'id',
  'k',
  '"',
  'NaN',
  '2024-01-02',
  '\u0000',
  '__proto__',
];

test.each([
  ['network', NETWORK, read],
  ['inflow', INFLOW, (rows) => inflowFromTable(read(NETWORK).network, table(rows))],
  ...Object.entries(RAPID).map(([name, rows]) => [
    name,
    rows,
    (text) => readRapid({ ...RAPID, [name]: text }),
  ]),
])('a damaged %s file is read or refused with a cause', (_, rows, reader) => {
  const edit = fc.tuple(fc.nat(rows.length), fc.nat(4), fc.constantFrom(...PIECES));
  const outcomes = new Set();
  for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed: 2, numRuns: 200 })) {
    const text = edits.reduce(
      (now, [at, cut, piece]) => now.slice(0, at) + piece + now.slice(at + cut),
      rows,
    );
    try {
      reader(text);
      outcomes.add('read');
    } catch (error) {
      outcomes.add(error instanceof ThalwegError ? 'refused' : `${text}: ${error.stack}`);
    }
  }
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
});
