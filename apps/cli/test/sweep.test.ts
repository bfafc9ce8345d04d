import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTable, recordsFromTable, tableFromRecords } from '@thalweg/data';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { main } from '../src/main.js';
import { holdOut } from '../src/sweep/holdout.js';
import { chooseMetric, ranked } from '../src/sweep/ranking.js';
import { assignmentsOf, planTrials } from '../src/sweep/space.js';

const root = mkdtempSync(join(tmpdir(), 'thalweg-sweep-'));
afterAll(() => rmSync(root, { recursive: true }));

const at = (...path) => join(root, ...path);
const rowsIn = (...path) => recordsFromTable(parseTable(readFileSync(at(...path))));
const lines = Array.from({ length: 100 }, (_, i) => {
  const [x, z] = [Math.sin(i), Math.cos(2.7 * i)];
  return `${x},${z},${x > 0 ? 'up' : 'down'},${100 * x + 30 * z}`;
});
writeFileSync(at('data.csv'), ['x,z,way,y', ...lines, ''].join('\n'));

/** Runs the command in this process. `@name` is a path in the test's folder. */
async function thalweg(line) {
  const said = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text, ...rest) => {
      said[name] += Buffer.from(text).toString();
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    }),
  );
  try {
    const code = await main(line.split(' ').map((word) => (word[0] === '@' ? at(word.slice(1)) : word)));
    return { code, ...said };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

test('a target is fitted, predicted and evaluated', async () => {
  const fitted = await thalweg('fit @data.csv --target way --out @way --set training.steps=60');
  expect(fitted.stderr).toContain('Fitted kan');
  await thalweg('predict @way @data.csv --probability --out @predicted.csv');
  const rows = rowsIn('predicted.csv');
  expect(Object.keys(rows[0])).toEqual(['x', 'z', 'way', 'y', 'prediction', 'probability']);
  const accuracy = rows.filter((row) => row.way === row.prediction).length / 100;
  expect(accuracy).toBeGreaterThan(0.9);
  expect(JSON.parse((await thalweg('evaluate @way @data.csv')).stdout)).toMatchObject({
    rows: 100,
    accuracy,
  });
  expect(await thalweg('score @way @data.csv')).toMatchObject({ code: 2, stdout: '' });
});

describe('sweep', () => {
  const sweep = (out, rates) =>
    `sweep @data.csv --target y --out @${out} --set training.steps=40 --set model.hiddenDims=[8] --vary training.optimizer.learningRate=${rates}`;

  test('ranks its trials on held-out rows, outlives one that diverges, and skips them when widened', async () => {
    const first = await thalweg(sweep('grid', '1e-6,1e30,0.05'));
    expect(first).toMatchObject({ code: 0, stdout: readFileSync(at('grid/ranking.csv'), 'utf8') });
    const ranking = rowsIn('grid/ranking.csv');
    expect(ranking.map((row) => [row.rank, row.status, row['training.optimizer.learningRate']])).toEqual([
      [1, 'finished', 0.05],
      [2, 'finished', 1e-6],
      [null, 'diverged', 1e30],
    ]);
    const best = `grid/${ranking[0].trial}`;
    const measured = await thalweg(`evaluate @${best} @grid/held-out.csv`);
    expect(JSON.parse(measured.stdout)).toMatchObject({ rows: 20, rmse: ranking[0].rmse });

    const written = statSync(at(best, 'model.safetensors')).mtimeMs;
    const wider = await thalweg(`${sweep('grid', '0.01,0.05,1e30')} --metric r2`);
    expect(wider.stderr.match(/Fitted|Skipped/g)).toEqual(['Fitted', 'Skipped', 'Skipped']);
    expect(statSync(at(best, 'model.safetensors')).mtimeMs).toBe(written);

    for (const [more, cause] of [
      ['--set training.steps=41', /other settings \("steps: 40" is now "steps: 41"\)/],
      ['--holdout 0.3', /other held-out rows/],
      ['--metric accuracy', /--metric must be one of rmse, mae, r2/],
    ]) {
      expect(await thalweg(`${sweep('grid', '0.05')} ${more}`)).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(cause),
      });
    }
  });

  test('resumes a trial that was stopped, and ends with the same model', async () => {
    const line = (out) => `${sweep(out, '0.05')} --set training.steps=1500 --set training.saveFrequency=100`;
    const [{ name }] = planTrials(['training.optimizer.learningRate=0.05'], { seed: 0 });
    const saved = at('stopped', name, 'checkpoints');
    const others = process.listeners('SIGHUP');
    const watch = setInterval(() => {
      if (!existsSync(saved) || readdirSync(saved).filter((file) => file[0] !== '.').length < 2) return;
      clearInterval(watch);
      process.listeners('SIGHUP').find((listener) => !others.includes(listener))?.('SIGHUP');
    }, 1);
    const stopped = await thalweg(line('stopped')).finally(() => clearInterval(watch));
    expect(stopped).toMatchObject({
      code: 129,
      stderr: expect.stringContaining('run the same command again'),
    });
    expect((await thalweg(line('stopped'))).stderr).toMatch(/Resuming from step [1-9]/);
    await thalweg(line('whole'));
    const modelOf = (out) => readFileSync(at(out, name, 'model.safetensors'));
    expect(modelOf('stopped').equals(modelOf('whole'))).toBe(true);
  });

  test('ranks densities, and says which trial was refused', async () => {
    const { code, stderr } = await thalweg(
      'sweep @data.csv --columns x,z --out @density --set training.steps=2 --vary model.components=100,1,4',
    );
    expect([code, stderr]).toEqual([2, expect.stringMatching(/lacks 1 of the 3 trials/)]);
    const ranking = rowsIn('density/ranking.csv');
    expect(ranking.map((row) => row.status)).toEqual(['finished', 'finished', 'refused']);
    expect(ranking[0].logDensity).toBeGreaterThan(ranking[1].logDensity);
  });

  test.each([
    ['--vary training.stepz=1,2', /steps/],
    ['--vary training.steps=5,-1', /training.steps must be/],
    ['--vary target=y,x', /cannot be ranked together/],
    ['--vary seed=log(1,9)', /a range has no grid/],
    ['--vary seed=log(0,9) --trials 2', /two positive numbers/],
    ['--vary seed=1 --vary seed=2', /twice/],
  ])('refuses %s before any work', async (flags, cause) => {
    const result = await thalweg(`sweep @data.csv --target y --out @never ${flags}`);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(cause) });
    expect(existsSync(at('never'))).toBe(false);
  });
});

test('a grid has every combination, under names that do not depend on the order', () => {
  const trials = planTrials(['a_b=1,2', 'c=[8],[4,4]'], { seed: 0 });
  expect(trials.map((trial) => assignmentsOf(trial).join(' '))).toEqual([
    'aB=1 c=[8]',
    'aB=1 c=[4,4]',
    'aB=2 c=[8]',
    'aB=2 c=[4,4]',
  ]);
  expect(planTrials(['c=[4,4]', 'aB=2'], { seed: 1 })[0].name).toBe(trials[3].name);
});

test('a random search follows its ranges, never repeats, and grows at its end', () => {
  const space = ['rate=log(1e-4,1)', 'depth=int(1,3)'];
  const trials = planTrials(space, { count: 1000, seed: 0 });
  const [rates, depths] = [0, 1].map((j) => trials.map(({ values }) => values[j][1]));
  expect(rates.filter((rate) => rate < 0.01).length / 1000).toBeCloseTo(0.5, 1);
  expect(new Set(depths)).toEqual(new Set([1, 2, 3]));
  expect(planTrials(space, { count: 5, seed: 0 })).toEqual(trials.slice(0, 5));
  expect(planTrials(space, { count: 5, seed: 1 })).not.toEqual(trials.slice(0, 5));
  expect(planTrials(['a=1,2,3'], { count: 9, seed: 0 })).toHaveLength(3);
});

test('every row is either held out or trained on', () => {
  const { train, heldOut } = holdOut(tableFromRecords(lines.map((_, i) => ({ i }))), 0.25, 3);
  expect([train.rowCount, heldOut.rowCount]).toEqual([75, 25]);
  expect(new Set([...train.columns[0].values, ...heldOut.columns[0].values]).size).toBe(100);
});

test('each metric ranks in its own direction', () => {
  const outcomes = [1, 2].map((x) => ({ metrics: { rows: x, accuracy: x, 'rmse.a': x, logLoss: x } }));
  expect(chooseMetric(undefined, outcomes[0].metrics)).toBe('logLoss');
  expect(['accuracy', 'rmse.a'].map((metric) => ranked(outcomes, metric)[0].metrics.rows)).toEqual([2, 1]);
});

test.each([
  ['text-to-image', undefined, ['loss', 'reconstructionRmse'], 1],
  ['protein', undefined, ['loss', 'ramachandranOverlap'], 1],
  ['conv-kan', 'auc', ['logLoss', 'auc'], 2],
  ['flow', 'gain', ['logDensity', 'gain'], 2],
])('trials of %s can be ranked', (_, wanted, names, best) => {
  const outcomes = [1, 2].map((x) => ({ metrics: Object.fromEntries(names.map((name) => [name, x])) }));
  const metric = chooseMetric(wanted, outcomes[0].metrics);
  expect(ranked(outcomes, metric)[0].metrics[metric]).toBe(best);
});
