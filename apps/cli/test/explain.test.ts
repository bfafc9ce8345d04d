import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { main } from '../src/index.js';

const scratch = mkdtempSync(join(tmpdir(), 'thalweg-explain-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Runs a command, in which `@name` is a path in the scratch folder. */
async function thalweg(line) {
  let stderr = '';
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    stderr += text;
    return true;
  });
  const code = await main(line.split(' ').map((word) => word.replace(/^@/, `${scratch}/`)));
  spy.mockRestore();
  return { code, stderr };
}

const read = (name) => readFileSync(join(scratch, name), 'utf8');

test('a fit goes on from a model file, and explain writes text, JSON, SVG and a formula', async () => {
  const rows = Array.from({ length: 80 }, (_, i) => [1 + i / 10, 3 * (1 + i / 10) ** 2]);
  writeFileSync(join(scratch, 'data.csv'), `side,area\n${rows.join('\n')}\n`);
  await thalweg('fit @data.csv --target area --out @first --set training.steps=20 --set model.hiddenDims=[]');
  const next = await thalweg(
    'fit @data.csv --from @first/model.safetensors --out @run --set training.steps=20',
  );
  expect(next.code, next.stderr).toBe(0);
  expect(read('run/config.yaml')).toMatch(/kind: kan\ntarget: area[\s\S]*hiddenDims: \[\][\s\S]*from: /);
  const [before, after] = ['first', 'run'].map(
    (run) => JSON.parse(read(`${run}/metrics.jsonl`).split('\n')[0]).loss,
  );
  expect(after).toBeLessThan(before);

  await thalweg('explain @run --out @text');
  expect(read('text')).toMatch(/^side +1\.000 +[▁-█]{32} +over 1 to 8\.9, area spans/m);
  await thalweg('explain @run @data.csv --json --out @json');
  expect(JSON.parse(read('json'))).toMatchObject({ rows: 80, columns: [{ name: 'side', attribution: 1 }] });
  await thalweg('explain @run --diagram --out @svg');
  expect(read('svg')).toMatch(/^<svg[\s\S]*side/);
  const { stderr } = await thalweg('explain @run --formula --out @formula');
  expect(new Function('side', `return ${read('formula')}`)(20)).toBeCloseTo(1200, 4);
  expect(stderr).toMatch(/own error, on 16 rows that the search never saw: rmse/);
});
