import { expect, test } from 'vitest';
import { boundsOf, formatBounds } from '../src/report.js';

test('memory is held against the peer, and time against the smaller run', () => {
  const row = (workload, contender, medianMs, peakMb) => ({ workload, contender, medianMs, peakMb });
  const bounds = boundsOf(
    { peers: { pandas: null }, mostMemory: 2, scaling: { settings: {}, mostTime: 12 } },
    [row('read', 'thalweg', 130, 300), row('read', 'pandas', 50, 200)],
    [row('read-small', 'pandas', 5, 1), row('read-small', 'thalweg', 10, 1)],
  );
  expect(bounds.map(({ value }) => value)).toEqual([1.5, 13]);
  expect(formatBounds(bounds)).toMatch(/ met\n.* MISSED$/);
});
