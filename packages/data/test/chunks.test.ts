import { mkdtemp, rm, truncate, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { decodeText } from '../src/decode-text.js';
import { parseTable, recordsFromTable } from '../src/index.js';
import { buildTable } from '../src/infer/build-table.js';
import { readTable, streamTable } from '../src/node/index.js';
import { namedSource } from '../src/source.js';
import { textGrid } from '../src/text/grid.js';

const folder = await mkdtemp(join(tmpdir(), 'thalweg-chunks-'));
afterAll(() => rm(folder, { recursive: true }));

async function saved(name, contents) {
  await writeFile(join(folder, name), contents);
  return join(folder, name);
}

async function collect(chunks) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
}

// Only the last row shows that `id` is text, that `mass` has decimal commas, and that `day` has its day first.
const rows = Array.from({ length: 3000 }, (_, row) => [`${row}`, '1.250', '01/02/2024', `é\n語 ${row}`]);
rows.push(['A7', '0,5', '13/02/2024', '']);
const names = ['id', 'mass', 'day', 'note'];
const delimited = (mark) =>
  `Survey\r\n${[names, ...rows].map((cells) => cells.map((cell) => (cell.includes('\n') ? `"${cell}"` : cell)).join(mark)).join('\r\n')}`;
const lines = rows
  .map((cells) => JSON.stringify(Object.fromEntries(cells.map((cell, at) => [names[at], cell]))))
  .join('\n');

test.each([
  ['a.csv', delimited(';')],
  ['a.tsv', Buffer.from(`\ufeff${delimited('\t')}`, 'utf16le')],
  ['a.jsonl', lines],
  ['a.csv.gz', gzipSync(delimited(';'))],
  ['a.jsonl.gz', gzipSync(lines)],
])('%s in chunks is the table read whole, though its last row decides the types', async (name, contents) => {
  const path = await saved(name, contents);
  const notices = [[], []];
  const whole = await readTable(path, { onNotice: (text) => notices[0].push(text) });
  const chunks = await collect(
    streamTable(path, { chunkCells: 4000, onNotice: (text) => notices[1].push(text) }),
  );
  expect(chunks.map(({ rowCount }) => rowCount)).toEqual([1000, 1000, 1000, 1]);
  expect(recordsFromTable(chunks[0])[0]).toEqual({ id: '0', mass: 1250, day: '2024-02-01', note: 'é\n語 0' });
  expect(chunks.flatMap(recordsFromTable)).toEqual(recordsFromTable(whole));
  expect(notices[1]).toEqual(notices[0]);
});

test('a stream reads no further than it is asked to, and notices a file that has changed', async () => {
  const path = await saved('changing.csv', `x\n${'1\n'.repeat(200_000)}`);
  const chunks = streamTable(path, { chunkCells: 1000 });
  await chunks.next();
  await truncate(path, 100_000);
  await expect(collect(chunks)).rejects.toThrow('it changed while it was being read');
});

test('a stream reports progress, and can be aborted', async () => {
  const controller = new AbortController();
  const reports = [];
  const onProgress = (progress) => reports.push(progress) === 2 && controller.abort();
  const chunks = streamTable(await saved('b.csv', 'x\n1\n2\n3'), {
    chunkCells: 1,
    onProgress,
    signal: controller.signal,
  });
  await expect(collect(chunks)).rejects.toThrow('aborted');
  expect(reports).toEqual([1, 2].map((done) => ({ done, total: 3 })));
});

test('a stream refuses damaged and overblown gzip, and a quote that does not close', async () => {
  const refusal = async (name, contents) => expect(collect(streamTable(await saved(name, contents)))).rejects;
  await (await refusal('cut.gz', gzipSync(lines).subarray(0, 5000))).toThrow('gzip');
  await (await refusal('bomb.gz', gzipSync(Buffer.alloc(40e6, '1\n'), { level: 9 }))).toThrow(
    'unpacks to more than',
  );
  await (await refusal('open.csv', `x,y\n${'1,2\n'.repeat(300)}"${'1,2\n'.repeat(3e6)}`)).toThrow(
    'line 302: a quote opens here and does not close within the limit',
  );
});

function outcome(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof ThalwegError) return error.message;
    throw error;
  }
}

/** The first piece is what the encoding is told from, so it is named. */
function inPieces(bytes, size) {
  const source = namedSource('parseTable');
  function* pieces() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  return buildTable(textGrid(decodeText(pieces, 'utf-8', source), {}, source), {}, source);
}

test.each([
  ['CSV', 'name,x,when\r\n"é ""b""\r\n語",1.5,2024-01-31\r"a\n\nb",-3e2,1 Feb 2024\n\n😀,"7",\r\n'],
  ['JSON', '[\n{"x":1.5,"s":"é\\n"}, /* a\r\nb */\r\n{"x":null,\n"s":"語"} // c\n]'],
])('damaged %s reads the same wherever its bytes are cut', (_, sample) => {
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(2), fc.constantFrom('', ...',;\r\n "\\[]{}-.e0/*'));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 3 }), fc.integer({ min: 1, max: 9 }), (edits, size) => {
      const characters = [...sample];
      for (const [at, removed, added] of edits) characters.splice(at, removed, added);
      const bytes = Buffer.from(characters.join(''));
      expect(outcome(() => inPieces(bytes, size))).toEqual(outcome(() => parseTable(bytes)));
    }),
    { seed: 5, numRuns: 200 },
  );
});
