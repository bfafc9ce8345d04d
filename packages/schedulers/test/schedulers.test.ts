import { scheduleContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { describe, expect, test } from 'vitest';
import { constant, cosine, exponential, linear, warmup } from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

describe.each([
  ['constant', constant(0.3), 0.3],
  ['linear', linear({ from: 0.1, to: 0.7, steps: 9 }), 0.7],
  ['cosine', cosine({ from: 0.1, to: 0.001, steps: 11 }), 0.001],
  ['exponential', exponential({ from: 2, rate: 0.8 }), 0],
  ['exponential with a floor', exponential({ from: 2, rate: 0.8, floor: 0.5 }), 0.5],
  ['warmup', warmup(cosine({ from: 0.1, to: 0.001, steps: 8 }), { steps: 5 }), 0.001],
  [
    'warmup from a quarter',
    warmup(linear({ from: 1, to: 0, steps: 10 }), { steps: 3, startFactor: 0.25 }),
    0,
  ],
])('%s', (name, schedule, limit) => {
  const expected = torchebm.values[name];

  test.each(scheduleContract(schedule))('%s', (_, check) => check());

  test("gives TorchEBM's values, in whatever order the steps are asked for", () => {
    const steps = [...expected.keys()];
    for (const step of [...steps, ...steps.toReversed()]) {
      expect(schedule(step)).toBeCloseTo(expected[step], 14);
    }
  });

  test('settles exactly at its limit', () => {
    expect(schedule(1e9)).toBe(limit);
  });
});

test('a warm-up of no steps changes nothing', () => {
  const schedule = warmup(linear({ from: 4, to: 0, steps: 2 }), { steps: 0 });
  expect([0, 1, 2].map(schedule)).toEqual([4, 2, 0]);
});

test.each([
  [() => constant(Number.NaN), 'constant: value must be a finite number'],
  [() => linear(), 'linear: from must be a finite number'],
  [() => linear({ from: 1, to: 0, steps: 0 }), 'linear: steps must be a whole number'],
  [() => cosine({ from: 1, to: 0, steps: 5, restarts: 2 }), 'cosine: there is no option "restarts"'],
  [() => exponential({ from: 1, rate: 0 }), 'rate must be a positive number'],
  [() => exponential({ from: 1, rate: 1.5 }), 'rate must be a number from 0 to 1'],
  [() => exponential({ from: 1, rate: 0.5, floor: 2 }), 'floor must not exceed from'],
  [() => warmup(0.1, { steps: 5 }), 'warmup: schedule must be a function'],
  [() => warmup(constant(1), { steps: 5, startFactor: 2 }), 'startFactor must be a number from 0 to 1'],
])('refuses a bad setting (%#)', (build, message) => {
  expect(build).toThrow(ThalwegError);
  expect(build).toThrow(message);
});
