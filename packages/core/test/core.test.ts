import { expect, test } from 'vitest';
import * as exported from '../src/index.js';
import * as internal from '../src/internal.js';

const core = { ...exported, ...internal };

test.each([
  ['requireFinite', [-1, 0], [Number.NaN, Infinity, '1']],
  ['requirePositive', [1e-30], [0, -1, Infinity, undefined]],
  ['requireNonNegative', [0, 2], [-1e-30, null]],
  ['requireFraction', [0, 1], [-0.1, 1.1]],
  ['requireCount', [0, 3], [-1, 0.5, 2 ** 53]],
  ['requirePositiveCount', [1], [0, 1.5]],
  ['requireFunction', [Math.abs], [{}, 1]],
])('%s draws its line where it says', (name, good, bad) => {
  for (const value of good) expect(() => core[name]('f', { value })).not.toThrow();
  for (const value of bad) expect(() => core[name]('f', { value })).toThrow(core.ThalwegError);
});

test('a refusal names the call, the setting, what it needed and what it got', () => {
  expect(() => core.requirePositive('mala', { fine: 1, stepSize: '0.1' })).toThrow(
    'mala: stepSize must be a positive number, got "0.1".',
  );
  expect(() => core.requireNoOtherOptions('mala', { stepsize: 1 })).toThrow('there is no option "stepsize"');
});

test('an error keeps its code and its cause', () => {
  const cause = new Error('inner');
  expect(new core.ThalwegError('a')).toMatchObject({ name: 'ThalwegError', code: 'input' });
  expect(new core.ThalwegError('a', { code: 'diverged', cause })).toMatchObject({ code: 'diverged', cause });
});

test('an owner is released at the end of a using block', () => {
  let released = 0;
  {
    using held = core.owner({ size: 3 }, () => released++);
    expect([held.size, released]).toEqual([3, 0]);
  }
  expect(released).toBe(1);
});
