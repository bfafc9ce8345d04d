import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../support/scratch.js';

const cwd = scratchFolder();

test('on a small grid, the mean of the draws beats persistence and bilinear upsampling', async () => {
  const example = join(import.meta.dirname, '../../dist/forecast-field.js');
  const { stdout } = await run(process.execPath, [example, '--size=16', '--factor=2', '--steps=400'], {
    cwd,
  });
  for (const baseline of ['persistence', 'bilinear upsampling']) {
    const [, before, after] = new RegExp(`${baseline} ([\\d.]+),.* mean of 8 ([\\d.]+)`).exec(stdout);
    expect(after / before).toBeLessThan(0.85);
  }
  expect(readdirSync(join(cwd, 'runs/field'))).toEqual(['forecast.svg', 'super-resolution.svg']);
});
