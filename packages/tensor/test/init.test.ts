import * as tf from '@tensorflow/tfjs-core';
import { nativeInstructionSets } from '@thalweg/engine';
import { expect, it } from 'vitest';
import { init } from '../src/index.js';
import { ensureInit } from '../src/internal.js';
import { ENGINES } from './support/backends.js';

it('picks the fastest build, and says what it picked', async () => {
  const instructionSet = nativeInstructionSets()[0] ?? 'simd128';
  expect(await init({ threads: 2 })).toMatchObject({ backend: ENGINES[0], instructionSet, threads: 2 });
  expect(await init({ backend: 'wasm', threads: 1 })).toEqual({
    backend: 'wasm',
    instructionSet: 'simd128',
    threads: 1,
  });
  expect(await init({ backend: 'cpu' })).toEqual({ backend: 'cpu', threads: 1 });
  expect(tf.getBackend()).toBe('cpu');
});

it.each([
  [{ backend: 'gpu' }, /backend must be one of native, wasm, cpu, tensorflow, webgpu, webgl, got "gpu"/],
  ['wasm', /expected options such as \{ backend: 'wasm' \}/],
  [null, /expected options such as/],
  [{ threads: 0 }, /threads must be a whole number that is 1 or more, got 0/],
  [{ threads: '2' }, /threads must be a whole number/],
  [{ threads: 65 }, /threads can be at most 64/],
  [{ thread: 2 }, /no option "thread"/],
  [{ backend: 'cpu', thread: 2 }, /no option "thread"/],
  [{ backend: 'cpu', threads: 2 }, /cpu backend has one thread/],
  [{ backend: 'tensorflow', threads: 0 }, /threads must be a whole number/],
  [{ backend: 'tensorflow', instructionSet: 'avx2' }, /Leave it out with tensorflow/],
  [{ backend: 'webgpu' }, /Import '@tensorflow\/tfjs-backend-webgpu' first/],
  [{ backend: 'webgl' }, /Import '@tensorflow\/tfjs-backend-webgl' first/],
  [{ backend: 'wasm', instructionSet: 'avx2' }, /instructionSet is for the native backend/],
  [
    { instructionSet: 'mmx' },
    ENGINES.includes('native') ? /instructionSet must be one of .*got "mmx"/ : /unavailable/,
  ],
])('refuses %j, and stays on the backend that it had', async (options, message) => {
  await init({ backend: 'cpu' });
  await expect(init(options)).rejects.toMatchObject({
    name: 'ThalwegError',
    message: expect.stringMatching(message),
  });
  expect(tf.getBackend()).toBe('cpu');
});

it('ensureInit keeps the last choice that succeeded', async () => {
  await init({ backend: 'cpu' });
  await expect(init({ threads: 0 })).rejects.toThrow('threads');
  expect(await ensureInit()).toEqual({ backend: 'cpu', threads: 1 });
  expect(tf.getBackend()).toBe('cpu');
});
