import { scheduleContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { describe, expect, test } from 'vitest';
import {
  constant,
  cosineRamp,
  cosineRestarts,
  createStepper,
  cyclic,
  exponentialDecay,
  inverseTimeDecay,
  linearRamp,
  multiStepDecay,
  oneCycle,
  polynomialRamp,
  sequence,
  stepDecay,
  warmup,
} from '../src/index.js';
import pytorch from './fixtures/pytorch.json';
import torchebm from './fixtures/torchebm.json';

describe.each([
  ['constant', constant(0.3), 0.3],
  ['linearRamp', linearRamp({ from: 0.1, to: 0.7, steps: 9 }), 0.7],
  ['cosineRamp', cosineRamp({ from: 0.1, to: 0.001, steps: 11 }), 0.001],
  ['exponentialDecay', exponentialDecay({ from: 2, rate: 0.8 }), 0],
  ['exponentialDecay with a floor', exponentialDecay({ from: 2, rate: 0.8, floor: 0.5 }), 0.5],
  ['multiStepDecay', multiStepDecay({ from: 2, milestones: [1, 4, 9], rate: 0.5 }), 0.25],
  ['warmup', warmup(cosineRamp({ from: 0.1, to: 0.001, steps: 8 }), { steps: 5 }), 0.001],
  [
    'warmup from a quarter',
    warmup(linearRamp({ from: 1, to: 0, steps: 10 }), { steps: 3, startFactor: 0.25 }),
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

describe.each([
  ['linearRamp', linearRamp({ from: 2, to: 0.5, steps: 30 })],
  ['cosineRamp', cosineRamp({ from: 2, to: 0.1, steps: 40 })],
  ['cosineRestarts', cosineRestarts({ from: 2, to: 0.1, steps: 7 })],
  ['cosineRestarts that grow', cosineRestarts({ from: 2, to: 0.1, steps: 2, growth: 3 })],
  ['exponentialDecay', exponentialDecay({ from: 2, rate: 0.9 })],
  ['exponentialDecay', exponentialDecay({ from: 2, rate: 0.9 ** 7, steps: 7 })],
  ['polynomialRamp', polynomialRamp({ from: 2, to: 0, steps: 30, power: 2.5 })],
  ['stepDecay', stepDecay({ from: 2, steps: 11 })],
  ['multiStepDecay', multiStepDecay({ from: 2, milestones: [3, 4, 30] })],
  ['cyclic', cyclic({ from: 0.1, to: 2, stepsUp: 5 })],
  ['cyclic that halves', cyclic({ from: 0.1, to: 2, stepsUp: 3, stepsDown: 8, ratePerCycle: 0.5 })],
  ['cyclic that fades', cyclic({ from: 0.1, to: 2, stepsUp: 6, stepsDown: 2, ratePerStep: 0.95 })],
  ['oneCycle', oneCycle({ peak: 2, steps: 40 })],
  [
    'oneCycle with every option',
    oneCycle({ peak: 2, steps: 40, from: 0.2, to: 0.05, riseFraction: 0.44, shape: 'linear' }),
  ],
  ['inverseTimeDecay', inverseTimeDecay({ from: 2, rate: 0.25 })],
  [
    'sequence',
    sequence(
      [
        linearRamp({ from: 0.2, to: 2, steps: 5 }),
        exponentialDecay({ from: 2, rate: 0.9 }),
        stepDecay({ from: 2, steps: 4, rate: 0.5 }),
      ],
      { milestones: [8, 20] },
    ),
  ],
])('%s', (name, schedule) => {
  test.each(scheduleContract(schedule))('%s', (_, check) => check());

  test("gives PyTorch's values", () => {
    for (const [step, value] of pytorch.values[name].entries()) expect(schedule(step)).toBeCloseTo(value, 13);
  });
});

test('an inverse square root halves in three periods, and stops at its floor', () => {
  const schedule = inverseTimeDecay({ from: 8, rate: 1, steps: 10, power: 0.5, floor: 1 });
  expect([0, 30, 150, 1e6].map(schedule)).toEqual([8, 4, 2, 1]);
});

test('a late restart falls on its exact step', () => {
  const schedule = cosineRestarts({ from: 1, to: 0, steps: 1, growth: 3 });
  const restart = (3 ** 15 - 1) / 2;
  expect(schedule(restart - 1)).toBeCloseTo(0, 10);
  expect(schedule(restart)).toBe(1);
});

test('one cycle keeps within its ends, however short it is', () => {
  for (const steps of [1, 2, 3, 4, 10]) {
    for (const riseFraction of [0, 0.1, 0.5, 1]) {
      const schedule = oneCycle({ peak: 2, from: 1, to: 0.5, steps, riseFraction });
      const values = Array.from({ length: steps + 2 }, (_, step) => schedule(step));
      expect(values.every((value) => value >= 0.5 && value <= 2)).toBe(true);
      expect(values.at(-1)).toBe(0.5);
    }
  }
});

test("a stepper walks as TorchEBM's schedulers do, resets, and goes on from a saved state", () => {
  const schedule = warmup(cosineRamp({ from: 0.1, to: 0.001, steps: 8 }), { steps: 5 });
  const [first, ...later] = torchebm.values.warmup;
  const walker = createStepper(schedule);
  for (const value of later.slice(0, 7)) expect(walker.step()).toBeCloseTo(value, 14);
  const saved = JSON.stringify(walker.snapshot());
  walker.reset();
  expect(walker.stepsDone).toBe(0);
  expect(walker.value).toBeCloseTo(first, 14);

  const resumed = createStepper(schedule);
  resumed.restore(JSON.parse(saved));
  for (const value of later.slice(7)) expect(resumed.step()).toBeCloseTo(value, 14);
});

test('a warm-up of no steps changes nothing', () => {
  const schedule = warmup(linearRamp({ from: 4, to: 0, steps: 2 }), { steps: 0 });
  expect([0, 1, 2].map(schedule)).toEqual([4, 2, 0]);
});

test.each([
  [() => constant(Number.NaN), 'constant: value must be a finite number'],
  [() => linearRamp(), 'linearRamp: from must be a finite number'],
  [() => linearRamp({ from: 1, to: 0, steps: 0 }), 'linearRamp: steps must be a whole number'],
  [() => cosineRamp({ from: 1, to: 0, steps: 5, restarts: 2 }), 'cosineRamp: there is no option "restarts"'],
  [() => exponentialDecay({ from: 1, rate: 0 }), 'rate must be a positive number'],
  [() => exponentialDecay({ from: 1, rate: 1.5 }), 'rate must be a number from 0 to 1'],
  [() => exponentialDecay({ from: 1, rate: 0.5, floor: 2 }), 'floor must not exceed from'],
  [
    () => polynomialRamp({ from: 1, to: 0, steps: 5, power: 0 }),
    'polynomialRamp: power must be a positive number',
  ],
  [() => cosineRestarts({ from: 1, to: 0, steps: 5, growth: 0.5 }), 'growth must be a whole number'],
  [() => stepDecay({ from: 1, steps: 5, gamma: 0.1 }), 'stepDecay: there is no option "gamma"'],
  [() => multiStepDecay({ from: 1 }), 'multiStepDecay: milestones must be an array'],
  [() => multiStepDecay({ from: 1, milestones: [5, 5] }), 'milestones must rise, got 5 after 5'],
  [() => inverseTimeDecay({ from: 1, rate: -1 }), 'inverseTimeDecay: rate must be'],
  [() => cyclic({ from: 0, to: 1 }), 'cyclic: stepsUp must be'],
  [() => oneCycle({ peak: 1, steps: 5, shape: 'cos' }), 'shape must be one of linear, cosine'],
  [() => sequence([constant(1)], { milestones: [3] }), 'sequence: expected an array of 2 schedules'],
  [() => sequence([constant(1), 2], { milestones: [3] }), 'schedules[1] must be a function'],
  [() => createStepper(constant(1)).restore({}), 'stepper.restore: state.stepsDone must be'],
  [() => warmup(0.1, { steps: 5 }), 'warmup: schedule must be a function'],
  [() => warmup(constant(1), { steps: 5, startFactor: 2 }), 'startFactor must be a number from 0 to 1'],
])('refuses a bad setting (%#)', (build, message) => {
  expect(build).toThrow(ThalwegError);
  expect(build).toThrow(message);
});
