import { expect, test } from 'vitest';
import { fuzz, mutable } from './mutations.js';

test.each(mutable)('a damaged %s is read or refused by name', async (name) => {
  const { refused, failures } = await fuzz(name, 0, 30);
  expect(failures).toEqual([]);
  expect(refused).toBeGreaterThan(0);
});
