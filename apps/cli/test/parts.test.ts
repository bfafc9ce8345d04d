import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatCsv, tableFromRecords } from '@thalweg/data';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { writeTable } from '../src/output.js';
import { progressDisplay } from '../src/progress.js';
import { writeRun } from '../src/run-folder.js';
import { say } from '../src/terminal.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** What is written to a standard stream from now on, as a terminal or a pipe. */
function capture(stream, isTTY) {
  const written = [];
  const before = stream.isTTY;
  stream.isTTY = isTTY;
  onTestFinished(() => {
    stream.isTTY = before;
  });
  vi.spyOn(stream, 'write').mockImplementation((text, done) => {
    written.push(String(text));
    done?.();
  });
  return written;
}

test('a terminal gets a bar, which the next line takes away', () => {
  vi.stubEnv('TERM', 'xterm');
  const written = capture(process.stderr, true);
  progressDisplay()({ phase: 'training', done: 5, total: 10, loss: 0.25 });
  say('done');
  expect(written).toEqual([
    `\rtraining ${'█'.repeat(12)}${'░'.repeat(12)} 5/10, loss 0.250\x1b[K`,
    '\r\x1b[K',
    'done\n',
  ]);
});

test.each([
  [true, 'a\\u001b[2J\\u009b\\u202e'],
  [false, 'a\x1b[2J\x9b\u202e'],
])('with a terminal: %s, a cell is written as %j', async (isTTY, cell) => {
  const written = capture(process.stdout, isTTY);
  await writeTable('-', tableFromRecords([{ text: 'a\x1b[2J\x9b\u202e' }]));
  expect(written.join('')).toBe(`text\n${cell}\n`);
});

test('a table of several pieces is written as one', async () => {
  const table = tableFromRecords(
    Array.from({ length: 100_001 }, (_, i) => ({ 'two\nlines': i, text: `é${i}` })),
  );
  const written = capture(process.stdout, false);
  await writeTable('-', table);
  expect(written.join('') === formatCsv(table)).toBe(true);
});

test('a run is replaced only with force, and only when all of the new one is written', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-run-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const names = ['config.yaml', 'metrics.jsonl', 'model.safetensors', 'report.html'];
  const run = (text) => Object.fromEntries(names.map((name) => [name, text]));
  await writeRun(folder, run('old'), { force: false });
  await expect(
    writeRun(folder, { ...run('new'), 'model.safetensors': null }, { force: true }),
  ).rejects.toThrow();
  expect(readdirSync(folder).toSorted()).toEqual(names);
  await expect(writeRun(folder, run('new'), { force: false })).rejects.toThrow('Another fit finished');
  for (const name of names) expect(readFileSync(join(folder, name), 'utf8')).toBe('old');
});
