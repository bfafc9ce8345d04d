import { existsSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { lockFolder } from '../../src/lock.js';
import { scratchRuns, signalAt } from '../runs.js';

const { cwd, fit, resultOf } = scratchRuns();

const FLAGS =
  '--target y --seed 2 --set training.steps=60 --set training.saveFrequency=20 --set model.hiddenDims=[8]';
let whole: ReturnType<typeof resultOf>;

beforeAll(async () => {
  await fit(`--out whole ${FLAGS}`);
  whole = resultOf('whole');
});

test.concurrent('a killed run is spared by a plain fit, and resumes past a damaged checkpoint without its flags', async () => {
  expect(await fit(`--out killed ${FLAGS}`, signalAt('SIGKILL', 'step-00000060'))).toMatchObject({
    signal: 'SIGKILL',
  });
  const [plain, other] = [await fit(`--out killed ${FLAGS}`), await fit('--out killed --resume --seed 3')];
  expect(plain).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/unfinished run, at step 40.*--resume/),
  });
  expect(other).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/seed was 2, and is now 3.*--force/),
  });
  truncateSync(join(cwd, 'killed/checkpoints/step-00000040.safetensors'), 900);
  const { stderr } = await fit('--out killed --resume');
  expect(stderr).toMatch(/step-00000040.safetensors, which is damaged.*\n.*from step 20/);
  expect(resultOf('killed')).toEqual(whole);
});

test.concurrent('Ctrl-C saves first, and a finished run with no checkpoints is never fitted over', async () => {
  const { code, stderr } = await fit(`--out stopped ${FLAGS}`, signalAt('SIGINT', 'step-00000020'));
  expect([code, stderr]).toEqual([130, expect.stringMatching(/saved at step \d+\. .*--resume/)]);
  expect(readdirSync(join(cwd, 'stopped'))).toEqual(['checkpoints']);
  await fit(`--out stopped ${FLAGS} --resume`);
  expect(resultOf('stopped')).toEqual(whole);
  rmSync(join(cwd, 'stopped/checkpoints'), { recursive: true });
  expect(await fit('--out stopped --resume')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('finished run'),
  });
  expect(resultOf('stopped').contents).toEqual(whole.contents);
});

test('of many that claim a folder at once, no two hold it, and none leaves anything behind', async () => {
  const folder = join(cwd, 'claimed');
  const release = await lockFolder(join(folder, 'run'));
  await expect(lockFolder(join(folder, 'run'))).rejects.toThrow(`process ${process.pid}`);
  await release();
  expect(existsSync(folder)).toBe(false);

  const claims = await Promise.allSettled(Array.from({ length: 6 }, () => lockFolder(folder)));
  const held = claims.flatMap((claim) => claim.value ?? []);
  expect(held.length).toBeLessThan(2);
  for (const release of held) await release();
  expect(existsSync(folder) ? readdirSync(folder) : []).toEqual([]);
});
