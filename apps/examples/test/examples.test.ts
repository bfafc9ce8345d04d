import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratchFolder } from './support/scratch.js';

const cwd = scratchFolder();
const example = (name) => run(process.execPath, [join(import.meta.dirname, `../dist/${name}.js`)], { cwd });

test('the demo replaces an earlier run, and names the engine and the source of its data', async () => {
  const folder = join(cwd, 'runs/penguins');
  mkdirSync(folder, { recursive: true });
  for (const name of ['model.safetensors', 'samples.csv']) writeFileSync(join(folder, name), 'earlier');
  const { stdout, stderr } = await example('demo');
  expect(stderr).toMatch(/on the (native engine|WebAssembly engine .*, because )/);
  expect(stdout).toMatch(/Gorman[\s\S]*took [\d.]+ s.* \d+ MB/);
  expect(readdirSync(folder).toSorted()).toEqual([
    'checkpoints',
    'config.yaml',
    'metrics.jsonl',
    'model.safetensors',
    'report.html',
    'samples.csv',
  ]);
  expect(readFileSync(join(folder, 'samples.csv'), 'utf8').trimEnd().split('\n')).toHaveLength(501);
});

test("the samples of a user's own energy lie on its ring", async () => {
  expect((await example('own-energy')).stdout).toContain('Mean radius: 2.0');
});

test('the trained energy has the moments of its data', async () => {
  expect((await example('train-energy')).stdout).toContain('Samples: mean 1.0, -1.0; deviation 0.5, 0.5');
});

test('the graph classifier tells new rings apart', async () => {
  expect((await example('classify-graphs')).stdout).toMatch(/new graphs: (1\.00|0\.9[5-9])/);
});

test("a user's own posterior holds the line that made its data", async () => {
  expect((await example('own-posterior')).stdout).toMatch(
    /a = (0\.9|1\.0).*\nb = (1\.9|2\.0).*\nsigma = 0\.[45]/,
  );
});
