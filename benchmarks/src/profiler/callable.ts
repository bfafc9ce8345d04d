import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Call, Component } from '../components/component.js';
import { type Applied, inMode } from '../components/mechanisms.js';
import { release } from '../components/run.js';

function isApplied(value: unknown): value is Applied {
  const { run, args } = (value ?? {}) as Partial<Applied>;
  return typeof run === 'function' && Array.isArray(args);
}

/** Frees the tensors that a call leaves behind, as `tf.tidy` would if the call could not be async. */
function tidied(call: Call): Call {
  return async () => {
    tf.engine().startScope();
    try {
      return await call();
    } finally {
      tf.engine().endScope();
    }
  };
}

/**
 * `file:export` as a workload. The export is called once with the scale. If it gives a function, or `{ run, args }`,
 * that is the call, and otherwise the export itself is.
 */
export async function callableComponent(name: string, from: string): Promise<Component> {
  const split = name.lastIndexOf(':');
  const [path, exported] = [resolve(from, name.slice(0, split)), name.slice(split + 1)];
  if (!existsSync(path))
    throw new ThalwegError(`profile: expected FILE:EXPORT, but there is no file ${path}.`);
  const module = await import(pathToFileURL(path).href);
  const f = module[exported];
  if (typeof f !== 'function') {
    const functions = Object.keys(module).filter((key) => typeof module[key] === 'function');
    throw new ThalwegError(
      `profile: ${path} exports no function "${exported}". Its functions are: ${functions.join(', ') || 'none'}.`,
    );
  }
  return {
    name,
    package: 'callable',
    family: 'callable',
    work: name,
    modes: ['eager', 'compiled'],
    covers: [],
    isMain: false,
    linearIn: [],
    async prepare({ scale, mode }) {
      const made = await f(scale);
      if (isApplied(made))
        return mode === 'compiled' ? inMode(made, mode) : tidied(() => made.run(...(made.args as never[])));
      if (mode === 'compiled') {
        throw new ThalwegError(
          `profile: --mode compiled needs ${exported} to return { run, args }, since compile folds the tensors ` +
            'that a function captures. Return those, or drop the option if the function compiles itself.',
        );
      }
      if (typeof made === 'function') return tidied(made);
      release(made);
      return tidied(() => f(scale));
    },
  };
}
