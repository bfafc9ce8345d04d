import { join } from 'node:path';
import { expect, test } from 'vitest';
import { weigh } from '../../scripts/weigh.js';
import { bundle, SITE } from '../support/bundle.js';

test('one scheduler brings no tfjs, and no other library', async () => {
  const { chunks } = await bundle({ scheduler: join(SITE, 'one-scheduler.ts') }, { write: false });
  expect(chunks).toMatchObject([{ imports: [], dynamicImports: [] }]);
  expect(chunks[0].moduleIds.filter((id) => id.includes('node_modules'))).toEqual([]);
  expect(chunks[0].code.length).toBeGreaterThan(100);
  expect(chunks[0].code.length).toBeLessThan(4000);
});

test.each(['core', 'schedulers', 'config', 'data', 'plot'])('all of %s brings no tfjs', async (name) => {
  const source = `export * from '@thalweg/${name}';`;
  expect(await weigh(source, { withTfjs: true })).toEqual(await weigh(source, { withTfjs: false }));
});
