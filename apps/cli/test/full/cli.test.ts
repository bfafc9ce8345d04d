import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  linkSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';

const cwd = mkdtempSync(join(tmpdir(), 'thalweg-cli-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const read = (path) => readFileSync(join(cwd, path));
const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(join(cwd, folder))
      .filter((name) => name !== 'checkpoints')
      .map((name) => [name, read(join(folder, name)).toString('latin1')]),
  );
const start = (line, nodeFlags = []) =>
  spawn(
    process.execPath,
    [...nodeFlags, join(import.meta.dirname, '../../bin/thalweg.js'), ...line.split(' ')],
    { cwd },
  );

async function thalweg(line, input = '', nodeFlags = []) {
  const child = start(line, nodeFlags);
  child.stdin.end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr };
}

const rows = Array.from({ length: 60 }, (_, i) => [100 + 10 * Math.sin(i), Math.cos(1.7 * i), `row ${i}`]);
const csv = `x,y,label\x1b[31m\n${rows.join('\n')}\n`;
const SHORT = '--set training.steps=20 --seed 3';
let fitted: Awaited<ReturnType<typeof thalweg>>;

beforeAll(async () => {
  writeFileSync(join(cwd, 'data.csv'), csv);
  writeFileSync(join(cwd, 'empty.csv'), '');
  linkSync(join(cwd, 'data.csv'), join(cwd, 'report.html'));
  fitted = await thalweg(`fit data.csv --out runs/a ${SHORT}`);
});

describe.concurrent('fit', () => {
  test('writes a run, and reports in a few plain lines on standard error', () => {
    expect(fitted).toMatchObject({ code: 0, stdout: '' });
    expect(fitted.stderr).toMatch(/note: .*label[\s\S]*on the (native|WebAssembly) engine/);
    expect(fitted.stderr.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect(fitted.stderr.split('\n').length).toBeLessThan(15);
    const run = contentsOf('runs/a');
    expect(Object.keys(run).toSorted()).toEqual([
      'config.yaml',
      'metrics.jsonl',
      'model.safetensors',
      'report.html',
    ]);
    expect(parse(run['config.yaml'])).toMatchObject({ kind: 'ebm', seed: 3, training: { steps: 20 } });
    expect(JSON.parse(run['metrics.jsonl'].trimEnd().split('\n').at(-1))).toMatchObject({
      step: 20,
      loss: expect.any(Number),
    });
    expect(run['report.html']).toContain('<svg');
  });

  test('with --force replaces a run, and gives the same model from other spellings of the input', async () => {
    cpSync(join(cwd, 'runs/a'), join(cwd, 'runs/b'), { recursive: true });
    for (const name of ['model.safetensors', 'notes.txt'])
      writeFileSync(join(cwd, 'runs/b', name), 'earlier');
    const input = csv.replaceAll(',', '\t').replaceAll('.', ',');
    const flags = '--delimiter tab --decimal , --header --columns x,"y" --threads 1 --model ebm';
    expect(await thalweg(`fit - --out runs/b --force ${SHORT} ${flags}`, input)).toMatchObject({ code: 0 });
    expect(read('runs/b/model.safetensors').equals(read('runs/a/model.safetensors'))).toBe(true);
    expect(String(read('runs/b/notes.txt'))).toBe('earlier');
  });

  test('with --force keeps the old run if the new one diverges', async () => {
    const before = contentsOf('runs/a');
    const { code, stderr } = await thalweg(
      `fit data.csv --out runs/a --force ${SHORT} --set training.optimizer.learning_rate=1e300`,
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining('diverged')]);
    expect(contentsOf('runs/a')).toEqual(before);
  });
});

describe.concurrent('a run', () => {
  test("gives rows in the data's units, which depend on the seed and need only the model file", async () => {
    const [first, , other] = await Promise.all([
      thalweg('sample runs/a -n 50'),
      thalweg('sample runs/a/model.safetensors -n 50 --out samples.csv'),
      thalweg('sample runs/a -n 50 --seed 1'),
    ]);
    expect(first).toEqual({ code: 0, stdout: String(read('samples.csv')), stderr: '' });
    expect(other).toEqual({ code: 0, stdout: expect.not.stringContaining(first.stdout), stderr: '' });
    const { rowCount, columns } = parseTable(first.stdout);
    expect([rowCount, columns.map(({ name }) => name)]).toEqual([50, ['x', 'y']]);
    expect(Math.abs(columns[0].values.reduce((sum, x) => sum + x) / 50 - 100)).toBeLessThan(5);
  });

  test('scores rows by column name, and keeps all of them, an earlier score included', async () => {
    const { stdout, stderr } = await thalweg('score runs/a -', 'log_density,y,x\n1,0,100\n2,0,200\n3,,100\n');
    const [near, far, gap] = recordsFromTable(parseTable(stdout));
    expect(near).toEqual({ log_density: 1, y: 0, x: 100, log_density_2: expect.any(Number) });
    expect(far.log_density_2).toBeLessThan(near.log_density_2 - 10);
    expect(gap).toEqual({ log_density: 3, y: null, x: 100, log_density_2: expect.any(Number) });
    expect(stderr).toContain('the new one is log_density_2');
  });

  test('ends quietly when the pipe is closed', async () => {
    const child = start('score runs/a data.csv');
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
  });
});

test.concurrent('doctor says which backend is active and why, and checks it', async () => {
  const { code, stdout } = await thalweg('doctor --json --backend wasm --threads 1');
  const { checks, ...facts } = JSON.parse(stdout);
  expect(facts).toMatchObject({
    backend: 'wasm',
    threads: 1,
    reason: '--backend asked for it',
    versions: { node: process.versions.node },
  });
  expect([code, ...checks.map(({ passed }) => passed)]).toEqual([0, true, true, true]);
});

test.concurrent('help does not load tfjs', async () => {
  const probe = "data:text/javascript,process.on('exit', () => console.error(typeof _tfGlobals))";
  const [help, doctor] = await Promise.all(
    ['fit --help', 'doctor'].map((line) => thalweg(line, '', ['--import', probe])),
  );
  expect(help).toEqual({ code: 0, stdout: expect.stringContaining('--columns'), stderr: 'undefined\n' });
  expect(doctor).toEqual({ code: 0, stdout: expect.stringContaining('passed'), stderr: 'object\n' });
});

test.concurrent.each([
  ['fit data.csv', "required option '--out <RUN>'"],
  ['fit data.csv --out new --resume --force', "cannot be used with option '--force'"],
  ['fit absent\x1b.csv --out new', 'absent\\u001b.csv: there is no such file'],
  ['fit empty.csv --out new', 'empty'],
  ['fit data.csv --out runs/a', 'already holds a finished run'],
  ['fit data.csv --out data.csv/run', 'Cannot write data.csv/run'],
  ['fit data.csv --out . --force', 'would destroy data.csv'],
  ['fit data.csv --out new --set steps', '--set needs KEY=VALUE'],
  ['fit data.csv --out new --set training.stpes=5', 'stpes'],
  ['sample runs/a -n 1.5', 'whole number'],
  ['sample runs -n 1', 'not a finished run'],
  ['sample data.csv -n 1', 'data.csv'],
  ['sample runs/a -n 1 --out runs/../runs/a/model.safetensors', 'would destroy'],
  ['score runs/a data.csv --out report.html', 'would destroy data.csv'],
  ['score runs/a data.csv --out new/scores.csv', 'Cannot write new/scores.csv'],
])('%j exits with 2, names the cause and does no work', async (line, cause) => {
  const { code, stdout, stderr } = await thalweg(line);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
  expect(stderr).not.toMatch(/^\s+at |loss/m);
  expect([existsSync(join(cwd, 'new')), String(read('data.csv'))]).toEqual([false, csv]);
});
