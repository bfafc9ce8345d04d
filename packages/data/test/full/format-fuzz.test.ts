import { expect, test } from 'vitest';
import { fuzz, mutable } from '../mutations.js';

const kilobytesAllowed = 600_000;

test.each(mutable)('no damage to %s crashes the reader or takes much memory', async (name) => {
  const { refused, failures } = await fuzz(name, 1000, 600);
  expect(failures).toEqual([]);
  expect(refused).toBeGreaterThan(0);
  expect(process.resourceUsage().maxRSS).toBeLessThan(kilobytesAllowed);
});
