import { mkdtempSync, readdirSync, rmSync, statSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tensorBoardLogger } from '../../src/node/index.js';
import { runPython } from './python.js';

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-events-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test('TensorBoard reads back every name, step and value', async () => {
  const folder = newFolder();
  const logger = tensorBoardLogger(folder);
  const steps = [...Array(300).keys(), 2 ** 40];
  for (const step of steps) logger.log(step, { loss: 1 / (step + 3) });
  logger.log(2 ** 40, { 'validation/Größe': Number.NaN, far: -Infinity, zero: 0 });
  await logger.close();
  const { loss, ...others } = await runPython('read_events.py', folder);
  expect(loss.map(([step, value]) => [step, Number(value)])).toEqual(
    steps.map((step) => [step, Math.fround(1 / (step + 3))]),
  );
  expect(others).toEqual({
    'validation/Größe': [[2 ** 40, 'nan']],
    far: [[2 ** 40, '-inf']],
    zero: [[2 ** 40, '0.0']],
  });
});

test('after a kill and a resume, TensorBoard shows each step once', async () => {
  const folder = newFolder();
  const killed = tensorBoardLogger(folder);
  for (const step of [1, 2, 3, 4, 5]) killed.log(step, { loss: 1 });
  await killed.close();
  const file = join(folder, readdirSync(folder)[0]);
  truncateSync(file, statSync(file).size - 7);

  const resumed = tensorBoardLogger(folder, { resumeFrom: 2 });
  for (const step of [3, 4]) resumed.log(step, { loss: 2 });
  await resumed.close();
  expect(await runPython('read_events.py', folder)).toEqual({
    loss: [
      [1, '1.0'],
      [2, '1.0'],
      [3, '2.0'],
      [4, '2.0'],
    ],
  });
});
