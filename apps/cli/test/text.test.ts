import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { main } from '../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-text-'));
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);

/** Words that start with @ are paths in the folder. */
async function thalweg(line) {
  let stderr = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    stderr += text;
    return true;
  });
  const code = await main(line.split(' ').map((word) => (word[0] === '@' ? at(word.slice(1)) : word)));
  spy.mockRestore();
  return { code, stderr };
}

async function output(line, name = 'out') {
  const { code, stderr } = await thalweg(`${line} --out @${name}`);
  expect(code, stderr).toBe(0);
  return { text: readFileSync(at(name), 'utf8'), stderr };
}

// A reader of tables would split the first, and take the second for a gap and the third for a number.
const WORDS = ['a, b', 'NA', '007', '<i>é🐈'];
let fitted = '';
beforeAll(async () => {
  writeFileSync(at('words.txt'), `\ufeff${[...Array(50).fill(WORDS).flat(), 'x'.repeat(90)].join('\r\n')}`);
  const sets =
    'training.steps=160 training.batchSize=16 training.validationFrequency=40 model.hiddenDims=[10] model.samplingSteps=40';
  const flags = sets.split(' ').map((setting) => `--set ${setting}`);
  const { code, stderr } = await thalweg(`fit @words.txt --model char-rbm --out @run ${flags.join(' ')}`);
  expect(code, stderr).toBe(0);
  fitted = stderr;
});

test('fit counts the lines that it leaves out, tells how it is going, and reports text as text', () => {
  expect(fitted).toContain(
    '1 of 201 lines is longer than 5 characters. To take them in, set model.maxLength.',
  );
  expect(fitted).toMatch(
    /step 160: pseudo-log-likelihood -[\d.]+ \(validation -[\d.]+\), gap \S+, fantasies .+ \| /,
  );
  const report = readFileSync(at('run/report.html'), 'utf8');
  expect(report).toContain('&lt;i&gt;é🐈');
  expect(report).not.toContain('<i>');
});

test('sample writes bare lines, or CSV to a file that is named so', async () => {
  const lines = (await output('sample @run -n 60 --temperature 0.5')).text.split('\n');
  expect(lines).toHaveLength(61);
  expect(lines.filter((line) => WORDS.includes(line)).length).toBeGreaterThan(50);
  expect((await output('sample @run -n 3 --given text=N?')).text).toMatch(/^(N.\n){3}$/u);
  expect((await output('sample @run -n 1 --given text=NA*', 'out.csv')).text).toMatch(/^text\n/);
});

test('score keeps every line, and says why some have no score', async () => {
  writeFileSync(at('new.txt'), '007\n700\n0q\n0000000\n');
  const { text, stderr } = await output('score @run @new.txt');
  const scores = recordsFromTable(parseTable(text)).map((row) => row.log_density);
  expect(scores).toEqual([expect.any(Number), expect.any(Number), null, null]);
  expect(Math.exp(scores[0])).toBeGreaterThan(0.05);
  expect(scores[1]).toBeLessThan(scores[0] - 5);
  expect(stderr).toContain('1 of 4 lines has characters outside the alphabet ("q" ×1)');
  expect(stderr).toContain('1 of 4 lines is longer than 5 characters');
});

test('evaluate beats independent characters, and cannot beat the entropy', async () => {
  const metrics = JSON.parse((await output('evaluate @run @words.txt')).text);
  expect(metrics).toMatchObject({ rows: 200, overlongRows: 1, unknownCharacterRows: 0, logZError: 0 });
  expect(metrics.logDensity).toBeGreaterThan(metrics.independentLogDensity + 2);
  expect(metrics.logDensity).toBeLessThan(-Math.log(4));
  expect(metrics.bitsPerCharacter).toBeCloseTo(-metrics.logDensity / 4.5 / Math.LN2, 9);
});

test.each([
  ['sample @run -n 1 --given name=a', 'no column "name"'],
  ['sample @run -n 1 --temperature 0', 'a positive number'],
  ['fit @pairs.csv --model char-rbm --out @refused', 'Name one with --columns'],
  ['fit @words.txt --model char-rbm --out @refused --set model.alphabet=xyz', 'at least 2 lines, got 0'],
])('%s is refused', async (line, message) => {
  writeFileSync(at('pairs.csv'), 'first,last\nAda,King\nMary,Shelley\n');
  expect(await thalweg(line)).toEqual({ code: 2, stderr: expect.stringContaining(message) });
});
