import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../support/scratch.js';

describe.each([
  ['black-scholes', 1e-3],
  ['growth-model', 1e-2],
  ['poisson-disk', 1e-3],
])('%s comes within %d of the known answer', (name, tolerance) => {
  test.each(['0', '1'])('from seed %s', async (seed) => {
    const { stdout } = await run(process.execPath, [
      join(import.meta.dirname, `../../dist/${name}.js`),
      seed,
    ]);
    expect(Number(stdout.match(/Largest error.*: (\S+)/)[1])).toBeLessThan(tolerance);
  });
});
