import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const page = readFileSync(new URL('../../../docs/from-python.md', import.meta.url), 'utf8');

test('each of our names in the table of peers is exported by the package beside it', async () => {
  const rows = [...page.matchAll(/^\|.+\|(.+)\| ([a-z/]+) +\|$/gm)];
  expect(rows.length).toBeGreaterThan(50);
  for (const [, ours, from] of rows) {
    const names = [...ours.matchAll(/`(\w+)`/g)].map(([, name]) => name);
    expect(Object.keys(await import(`@thalweg/${from}`)), from).toEqual(expect.arrayContaining(names));
  }
});
