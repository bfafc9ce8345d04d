import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { scratchRuns, signalAt } from '../runs.js';

const { cwd, fit, resultOf, startFit } = scratchRuns();

const SHORT = '--set training.steps=40 --set training.saveFrequency=20 --set training.maxCheckpoints=2';
const LONG = '--target y --set training.steps=100000';
const KINDS = { ebm: `--set model.components=2 ${SHORT}`, mlp: `--model mlp --target y ${SHORT}` };
const waitFor = (path) => vi.waitUntil(() => existsSync(join(cwd, path)), { timeout: 100_000, interval: 5 });

// Every kind writes its folder through the same code, so only the quickest is killed at every change.
describe.each([
  { kind: 'mlp', stride: 1 },
  { kind: 'ebm', stride: 5 },
])('a fit of $kind', ({ kind, stride }) => {
  const flags = KINDS[kind];
  beforeAll(() => fit(`--out ${kind} ${flags}`));

  test('that is killed at a change to its folder resumes to the same files', async () => {
    let nth = 1;
    for (; ; nth += stride) {
      const out = `${kind}-${nth}`;
      const { signal } = await fit(`--out ${out} ${flags}`, signalAt('SIGKILL', out, nth));
      expect(await fit(`--out ${out} ${flags} --resume`), `change ${nth}`).toMatchObject({ code: 0 });
      expect(resultOf(out), `change ${nth}`).toEqual(resultOf(kind));
      if (signal === null) break;
    }
    expect(nth).toBeGreaterThan(10);
  });
});

describe('a run folder', () => {
  beforeAll(() => fit(`--out first ${KINDS.mlp}`));

  test('keeps its model while a forced fit is unfinished, and --resume then ends that fit', async () => {
    cpSync(join(cwd, 'first'), join(cwd, 'forced'), { recursive: true });
    await fit(`--out forced ${KINDS.mlp} --seed 1 --force`, signalAt('SIGKILL', 'step-00000040', 2));
    expect(resultOf('forced').contents).toEqual(resultOf('first').contents);
    await Promise.all([fit('--out forced --resume'), fit(`--out second ${KINDS.mlp} --seed 1`)]);
    expect(resultOf('forced')).toEqual(resultOf('second'));
  });

  test('takes more steps after it is finished, and logs them for TensorBoard', async () => {
    cpSync(join(cwd, 'first'), join(cwd, 'longer'), { recursive: true });
    await fit('--out longer --resume --set training.steps=50 --set training.tensorboard=true');
    const [before, after] = ['first', 'longer'].map((folder) => resultOf(folder).contents[1]);
    expect([after.startsWith(before), after.trimEnd().split('\n').length]).toEqual([true, 50]);
    const [events] = readdirSync(join(cwd, 'longer/tensorboard'));
    expect(
      readFileSync(join(cwd, 'longer/tensorboard', events), 'latin1').match(/learningRate/g),
    ).toHaveLength(10);
  });

  test('refuses a second fit while one runs, which saves on SIGTERM', async () => {
    const { child, ended } = startFit(`--out busy ${LONG}`);
    try {
      await waitFor('busy/checkpoints/step-00000000.safetensors');
      for (const flag of ['--force', '--resume']) {
        const { code, stderr } = await fit(`--out busy ${LONG} ${flag}`);
        expect([code, stderr]).toEqual([
          2,
          expect.stringContaining(`running in busy (process ${child.pid})`),
        ]);
      }
    } finally {
      child.kill('SIGTERM');
    }
    const { code, stderr } = await ended;
    const [, step] = /saved at step (\d+)/.exec(stderr);
    expect(code).toBe(143);
    expect(readdirSync(join(cwd, 'busy/checkpoints')).at(-1)).toBe(
      `step-${step.padStart(8, '0')}.safetensors`,
    );
  });

  test('gets one whole run from fits that start together', async () => {
    const results = await Promise.all([1, 2, 3].map(() => fit(`--out raced ${KINDS.mlp}`)));
    expect(results.map(({ code }) => code).toSorted()).toEqual([0, 2, 2]);
    expect(resultOf('raced')).toEqual(resultOf('first'));
  });
});
