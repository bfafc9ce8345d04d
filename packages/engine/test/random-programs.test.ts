import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { BACKEND_NAME } from '../src/backend/backend.js';
import { startEngine } from '../src/index.js';
import {
  BINARY_PRODUCT_KERNEL,
  CUBIC_SPLINE_KERNEL,
  DRAW_KERNEL,
  FOLD_IN_KERNEL,
  NEAREST_KERNEL,
  SPLINE_KERNELS,
  startForeign,
  TREE_FILTER_KERNELS,
  TREE_KERNEL,
  trace,
} from '../src/internal.js';
import { CONVOLUTIONS } from '../src/lower/convolution.js';
import { LOWERINGS } from '../src/lower/index.js';
import { POOLING } from '../src/lower/pooling.js';
import { RESIZING } from '../src/lower/resize.js';
import { expectReproduced, expectSame, runCompiled, runEager } from './support/compare.js';
import { MACHINES } from './support/machines.js';
import { inputsOf, randomPrograms, runProgram } from './support/random-programs.js';

describe.each(MACHINES)('random programs on %s', (name, options) => {
  const seed = MACHINES.findIndex(([other]) => other === name);

  it('agree with the cpu backend at every step', async () => {
    await startEngine({ ...options, threads: 1 });
    const property = fc.asyncProperty(randomPrograms(), async (program) => {
      const observations = [];
      await tf.setBackend(BACKEND_NAME);
      runEager(program, observations);
      await tf.setBackend('cpu');
      observations.forEach(expectReproduced);
    });
    await fc.assert(property, { seed, numRuns: 60 });
  });

  it('give the same bits compiled as eager, and leak nothing', async () => {
    await startEngine({ ...options, threads: 1 });
    const property = fc.property(randomPrograms(), (program) => {
      const before = [tf.memory().numTensors, tf.backend().numDataIds()];
      expectSame(runCompiled(program), runEager(program));
      expect([tf.memory().numTensors, tf.backend().numDataIds()]).toEqual(before);
    });
    await fc.assert(property, { seed, numRuns: 60 });
  });
});

it('random programs give the same bits replayed on the cpu backend as eager, and leak nothing', async () => {
  await startForeign('cpu');
  // The stock kernels of these fail on some inputs, compiled or not.
  const programs = randomPrograms().filter(({ moves }) =>
    moves.every(([move]) => !['einsum', 'fft'].includes(move)),
  );
  const property = fc.property(programs, (program) => {
    const before = tf.memory().numTensors;
    expectSame(runCompiled(program), runEager(program));
    expect(tf.memory().numTensors).toBe(before);
  });
  await fc.assert(property, { seed: 0, numRuns: 30 });
});

it('reaches the fast form of every kernel that has one', async () => {
  await startEngine({ threads: 1 });
  // Draws and fused primitives are held to their definitions in @thalweg/tensor, windows have their own test, and the
  // tracer handles Identity itself.
  const elsewhere = [
    BINARY_PRODUCT_KERNEL,
    CUBIC_SPLINE_KERNEL,
    DRAW_KERNEL,
    FOLD_IN_KERNEL,
    NEAREST_KERNEL,
    TREE_KERNEL,
    ...Object.values(SPLINE_KERNELS),
    ...Object.values(TREE_FILTER_KERNELS),
    ...Object.keys({ ...CONVOLUTIONS, ...POOLING, ...RESIZING }),
    tf.MirrorPad,
    tf.Identity,
  ];
  const names = Object.keys(LOWERINGS).filter((name) => !elsewhere.includes(name));
  const spies = names.map((name) => vi.spyOn(LOWERINGS, name));
  for (const seed of MACHINES.keys()) {
    for (const program of fc.sample(randomPrograms(), { seed, numRuns: 60 })) {
      trace((inputs) => runProgram(program, inputs), inputsOf(program));
    }
  }
  const unreached = names.filter((_, i) => !spies[i].mock.results.some(({ value }) => value));
  vi.restoreAllMocks();
  expect(unreached).toEqual([]);
});
