import * as tf from '@tensorflow/tfjs-core';
import { type Module, type NamedTensors, owner, requireFunction, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor';

/** What a module is made of, by name. A part that is undefined is left out. */
export type Parts = Readonly<Record<string, tf.Variable | Module | readonly Module[] | undefined>>;

type HasParameters = Pick<Module, 'parameters'>;

function pathsOf(path: string, part: Parts[string]): [string, tf.Variable][] {
  if (part === undefined) return [];
  if (part instanceof tf.Variable) return [[path, part]];
  const children = Array.isArray(part) ? part : (part as Module | null)?.parameters;
  if (!children) {
    throw new ThalwegError(
      `defineModule: ${path} must be a variable, a module or a list of modules, got ${describeValue(part)}.`,
    );
  }
  return Object.entries(children).flatMap(([name, child]) => pathsOf(`${path}.${name}`, child));
}

/**
 * A module that owns its parts. `forward` runs in a scope of its own, so it need not dispose anything.
 * A variable that several parts share is listed once, under its first path.
 */
export function defineModule(parts: Parts, forward: (x: tf.Tensor) => tf.Tensor): Module {
  requireFunction('defineModule', { forward });
  const paths = new Map<tf.Variable, string>();
  for (const [path, variable] of Object.entries(parts).flatMap(([name, part]) => pathsOf(name, part))) {
    if (!paths.has(variable)) paths.set(variable, path);
  }
  const parameters = Object.fromEntries([...paths].map(([variable, path]) => [path, variable]));
  return owner({ parameters, forward: (x: tf.Tensor) => tf.tidy(() => forward(x)) }, () => {
    for (const part of Object.values(parts).flat()) {
      if (!(part instanceof tf.Variable && part.isDisposed)) part?.dispose();
    }
  });
}

/** A variable that starts from what `initialize` gives. */
export function parameter(initialize: () => tf.Tensor): tf.Variable {
  return tf.tidy(() => tf.variable(initialize()));
}

/** How many numbers a module learns. Variables that are not `trainable` do not count. */
export function countParameters({ parameters }: HasParameters): number {
  return Object.values(parameters).reduce((count, { size, trainable }) => count + (trainable ? size : 0), 0);
}

/** Sets every parameter from `values`, by path. If one is missing, left over or misshapen, it sets none. */
export function assignParameters({ parameters }: HasParameters, values: NamedTensors): void {
  const extra = Object.keys(values).find((path) => !Object.hasOwn(parameters, path));
  if (extra !== undefined) throw new ThalwegError(`assignParameters: the module has no parameter ${extra}.`);
  for (const [path, variable] of Object.entries(parameters)) {
    const [needed, given] = [describeValue(variable), describeValue(values[path])];
    if (needed !== given)
      throw new ThalwegError(`assignParameters: ${path} must be ${needed}, got ${given}.`);
  }
  for (const [path, variable] of Object.entries(parameters)) variable.assign(values[path]);
}
