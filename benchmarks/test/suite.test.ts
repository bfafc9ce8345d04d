import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { compile, init, scan } from '@thalweg/tensor';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { withFolder } from '../src/components/run.js';
import { dashboard } from '../src/dashboard/page.js';
import { callableComponent } from '../src/profiler/callable.js';
import { diff } from '../src/profiler/diff.js';
import { profile } from '../src/profiler/profile.js';
import { chromeTrace, readProfile } from '../src/profiler/saved.js';
import { tally } from '../src/profiler/tally.js';
import { compare, confirmed } from '../src/suite/compare.js';
import { addToHistory, readBaseline } from '../src/suite/results.js';
import { measureGrowth } from '../src/suite/scaling.js';

const row = (medianMs, spread = 0.01, more = {}) => ({
  workload: 'w',
  contender: 'thalweg',
  family: 'f',
  work: 'work',
  scale: 'small',
  mode: 'compiled',
  medianMs,
  quartilesMs: [medianMs * (1 - spread), medianMs * (1 + spread)],
  firstCallMs: 9,
  peakMb: 90,
  ...more,
});

const results = (rows, more = {}) => ({
  format: 1,
  version: '1.0.0',
  date: '2030-01-01T00:00:00.000Z',
  machine: { cpu: 'cpu', loadAtStart: 0 },
  threads: 1,
  rows,
  memory: [],
  failures: [],
  ...more,
});

describe('a comparison with a baseline', () => {
  test.each([
    [row(12), 'slower'],
    [row(8), 'faster'],
    [row(10.9), 'same'],
    [row(12, 0.2), 'same'],
    [row(12, 0.01, { scale: 'large' }), undefined],
  ])('needs a change past both the tolerance and the spread: %#', (now, verdict) => {
    expect(compare(now, [row(10)], 0.1)?.verdict).toBe(verdict);
  });

  test.each([
    [[10.5], 10.5, 'same'],
    [[20, 10.5], 10.5, 'same'],
    [[20, 7], 7, 'same'],
    [[20, 15], 15, 'slower'],
  ])('believes a change only if a second process shows it: %j', async (times, medianMs, verdict) => {
    const left = [...times];
    const rows = await confirmed(async () => [row(left.shift())], [row(10)], 0.1);
    expect([rows, left]).toMatchObject([[{ medianMs, change: { verdict } }], []]);
  });

  test.each([
    ['{', /not JSON/],
    ['{ "format": 2 }', /expected format 1, got 2/],
    [JSON.stringify(results([row(null)])), /missing or damaged/],
    ['{ "format": 1 }', /missing or damaged/],
  ])('refuses the file %#', (text, message) =>
    withFolder(async (folder) => {
      writeFileSync(join(folder, 'old.json'), text);
      expect(() => readBaseline(join(folder, 'old.json'))).toThrow(message);
    }),
  );
});

test('the history keeps every run, and gives the sound ones under the same conditions', () =>
  withFolder(async (folder) => {
    using warn = vi.spyOn(console, 'error').mockImplementation(() => {});
    writeFileSync(join(folder, 'broken.json'), '{');
    const runs = [1, 2, 1].map((threads, day) =>
      results([row(day + 1)], { threads, date: `2030-01-0${day + 1}` }),
    );
    expect(runs.map((run) => addToHistory(run, folder)).at(-1)).toEqual([runs[0]]);
    expect(readdirSync(folder)).toHaveLength(4);
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/broken.json/));
  }));

test('the dashboard needs no other file, and names in it stay text', () => {
  const name = '"><img src=x>';
  const rows = [row(2, 0.01, { workload: name, family: name, work: name })];
  const more = { baseline: { name }, failures: [{ workload: name, message: name }], version: name };
  const page = dashboard(results(rows, more), [results(rows)]);
  expect(page).toContain('&#34;&#62;&#60;img src=x&#62;');
  expect(page).toContain('<polyline');
  expect(page).not.toMatch(/<img|<link|<script src|url\(|http/);
});

describe.each(['native', 'wasm'])('the profiler on %s', (wanted) => {
  // Without a compiler there is no addon, and both are wasm.
  beforeAll(() => init({ backend: wanted === 'wasm' ? wanted : undefined, threads: 1 }));

  /** `localResponseNormalization` has only an inherited kernel. */
  const nested = (x) =>
    scan(
      (y) => {
        const inner = scan((z) => ({ state: tf.sin(z) }), y, { length: 4 }).state;
        return { state: tf.localResponseNormalization(inner), output: tf.sum(inner) };
      },
      x,
      { length: 3 },
    );
  const options = { calls: 1, warmUpMs: 0 };

  test('counts each instruction in nested loops, names the fallback, and changes no result', async () => {
    const [x, fast] = [tf.ones([2, 2, 8]), compile(nested)];
    const seen = [];
    const call = () => seen.push(tf.tidy(() => fast(x).outputs.arraySync()));
    const { plans, operations } = (await profile(call, options)).profile;
    expect(new Set(seen.map(String)).size).toBe(1);
    expect(plans).toHaveLength(1);
    expect(plans[0].lines.map(({ text }) => text)).toEqual(fast.inspect(x).instructions);
    const line = (text) => plans[0].lines.find((one) => one.text === text);
    expect(line('    [32] sin')).toMatchObject({ count: 12, bytes: 12 * 32 * 4 });
    expect(line('  loop × 4')).toMatchObject({ count: 3, ms: line('    [32] sin').ms });
    expect(operations.filter(({ kind }) => kind === 'inherited')).toMatchObject([{ name: 'LRN', count: 3 }]);
  });

  test('names eager kernels, and its trace has them inside the call', async () => {
    const x = tf.ones([2, 2, 8]);
    const { profile: found, last } = await profile(() => nested(x), options);
    expect(found.operations).toContainEqual(
      expect.objectContaining({ kind: 'kernel', name: 'Sin', count: 12 }),
    );
    const [whole, ...events] = chromeTrace('title', last).traceEvents;
    expect(events.filter(({ name }) => name === 'Sin')).toHaveLength(12);
    expect(events.every(({ ts, dur }) => ts >= 0 && ts + dur <= whole.dur + 0.01)).toBe(true);
  });
});

test("an operation's time leaves out the probes and what ran inside it", () => {
  const listing = ['loop × 1', '  host LRN'];
  const span = (kind, name, startMs, endMs, more) => ({
    work: { kind, name, bytes: 0, ...more },
    startMs,
    endMs,
  });
  const spans = [
    span('inherited', 'LRN', 30, 50),
    span('instruction', 'host LRN', 25, 55, { listing, line: 1 }),
    span('instruction', 'loop × 1', 20, 60, { listing, line: 0 }),
    span('plan', 'plan', 15, 65, { listing }),
  ];
  const { operations } = tally({ startMs: 0, endMs: 100, spans }, 1);
  expect([...operations.values()].map(({ kind, ms }) => [kind, ms])).toEqual([
    ['inherited', 20],
    ['instruction', 9],
    ['plan', 9],
    ['javascript', 50],
  ]);
});

test('diff puts the largest change first, and keeps new and dropped operations', () => {
  const of = (times) => ({
    operations: Object.entries(times).map(([name, ms]) => ({ kind: 'kernel', name, ms })),
  });
  const found = diff(of({ kept: 5, dropped: 3 }), of({ kept: 6, added: 2 }), 'time');
  expect(found.map(({ name, change }) => [name, change])).toEqual([
    ['dropped', -3],
    ['added', 2],
    ['kept', 1],
  ]);
  expect(() => readProfile('nowhere')).toThrow(/nowhere is not a profile/);
});

test('a callable is the call, makes one, or gives one with its arguments', () =>
  withFolder(async (folder) => {
    const source = `export const direct = () => 1;
      export const factory = async ({ batch }) => () => batch;
      export const apart = () => ({ run: (x) => x + 1, args: [2] });`;
    writeFileSync(join(folder, 'own.mjs'), source);
    const prepare = async (name, mode = 'eager') =>
      (await callableComponent(`own.mjs:${name}`, folder)).prepare({ scale: { batch: 7 }, mode });
    const calls = await Promise.all([prepare('direct'), prepare('factory'), prepare('apart', 'compiled')]);
    for (const [at, result] of [1, 7, 3].entries()) expect(await calls[at]()).toBe(result);
    await expect(prepare('factory', 'compiled')).rejects.toThrow(/\{ run, args \}/);
    await expect(prepare('other')).rejects.toThrow(/Its functions are: .*factory/);
  }));

test('the scaling check sees memory that grows with the square', async () => {
  const growth = async (f) => {
    const prepare = ({ scale }) => {
      const x = tf.ones([scale.batch, 1]);
      return () => tf.tidy(() => f(x));
    };
    return measureGrowth(
      { prepare },
      { scale: { batch: 16 }, mode: 'eager', part: 'batch', threads: 1, roundMs: 0 },
    );
  };
  expect((await growth(tf.exp)).bytes).toEqual([2 * 64, 2 * 640]);
  const square = await growth((x) => tf.sum(tf.matMul(x, x, false, true)));
  expect(square.bytes[1] / square.bytes[0]).toBeGreaterThan(90);
  expect(square.isMet).toBe(false);
});
