import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { parseTable, recordsFromTable } from '@thalweg/data';
import { main } from 'thalweg';
import { afterAll, afterEach, expect, test, vi } from 'vitest';

/** A model, a checkpoint and their results for every kind, all made on the engine. */
const fixtures = join(import.meta.dirname, '../../../cli/test/fixtures/format-1');
const kinds = readdirSync(fixtures).filter((name) => existsSync(join(fixtures, name, 'model.safetensors')));
const dataOf = (kind) => [join(fixtures, kind, 'data.csv'), join(fixtures, 'data.csv')].find(existsSync);
const read = (...parts) => readFileSync(join(...parts), 'utf8');

const scratch = mkdtempSync(join(tmpdir(), 'thalweg-tensorflow-'));
afterAll(() => rmSync(scratch, { recursive: true }));

// TensorFlow runs every call of these models itself, and hands none to the host.
const warn = vi.spyOn(console, 'warn');
afterEach(() => expect(warn).not.toHaveBeenCalled());

/** Runs a command, and gives what it said on stderr. */
async function thalweg(backend, ...args) {
  let said = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    said += text;
    return true;
  });
  const code = await main([...args, '--backend', backend, '--threads', '1']).finally(() => spy.mockRestore());
  expect(code, said).toBe(0);
  expect(tf.getBackend()).toBe(backend === 'tensorflow' ? backend : 'thalweg');
  return said;
}

async function columnOf(column, backend, ...args) {
  const out = join(scratch, 'out.csv');
  rmSync(out, { force: true });
  await thalweg(backend, ...args, '--out', out);
  return recordsFromTable(parseTable(read(out))).map((row) => row[column]);
}

const lossesOf = (run) =>
  read(run, 'metrics.jsonl')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).loss);

const expectedOf = (kind) => JSON.parse(read(fixtures, kind, 'expected.json'));

test.each([
  ['ebm', ['sample', 'x', '-n', '20'], ['score', 'log_density', dataOf('ebm')]],
  ['kan', ['predict', 'prediction', dataOf('kan')]],
])('%s is fitted as on the engine, and its file gives the same answers there', async (kind, ...uses) => {
  const config = ['--config', join(fixtures, kind, 'config.yaml'), '--set', 'training.steps=40'];
  const fit = async (backend) => {
    const run = join(scratch, `${kind}-${backend}`);
    return { run, said: await thalweg(backend, 'fit', dataOf(kind), ...config, '--out', run) };
  };
  const { run, said } = await fit('tensorflow');
  expect(said).toContain('TensorFlow (on ');
  expectClose(lossesOf(run), lossesOf((await fit('wasm')).run), 1e-3);

  for (const [command, column, ...args] of uses) {
    const answers = (backend) => columnOf(column, backend, command, join(run, 'model.safetensors'), ...args);
    expectClose(await answers('tensorflow'), await answers('wasm'), 1e-4);
  }
});

test.each(kinds)("the engine's model of kind %s gives the same answers", async (kind) => {
  const { command, args = [dataOf(kind)], column, values } = expectedOf(kind);
  const answers = await columnOf(column, 'tensorflow', command, join(fixtures, kind), ...args);
  expectClose(answers.slice(0, values.length), values, 1e-4);
});

test.each(['conv-kan', 'diffusion', 'rbm'])(
  "the engine's checkpoint of kind %s goes on alike",
  async (kind) => {
    const run = join(scratch, kind);
    const { losses } = expectedOf(kind);
    cpSync(join(fixtures, kind, 'checkpoints'), join(run, 'checkpoints'), { recursive: true });
    await thalweg('tensorflow', 'fit', dataOf(kind), '--out', run, '--resume');
    expectClose(lossesOf(run).slice(0, losses.length), losses, 1e-4);
  },
);
