import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Module, type NamedTensors, owner, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { foldIn } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** Anything with named parameters. */
export type HasParameters = Pick<Module, 'parameters'>;

/** A module, or anything else that owns parameters. */
export type Part = HasParameters & Pick<Module, 'dispose'>;

/** What a module is made of, by name. A part that is undefined is left out. */
export type Parts = Readonly<Record<string, tf.Variable | Part | readonly (Part | undefined)[] | undefined>>;

function pathsOf(path: string, part: Parts[string]): [string, tf.Variable][] {
  if (part === undefined) return [];
  if (part instanceof tf.Variable) return [[path, part]];
  const children = Array.isArray(part) ? part : (part as Part | null)?.parameters;
  if (!children) {
    throw new ThalwegError(
      `defineModule: ${path} must be a variable, a module or a list of modules, got ${describeValue(part)}.`,
    );
  }
  return Object.entries(children).flatMap(([name, child]) => pathsOf(`${path}.${name}`, child));
}

function requireContext(context: unknown): void {
  if (typeof context === 'object' && context && !(context instanceof tf.Tensor) && !('words' in context)) {
    if ('training' in context) requireBoolean('forward', { training: context.training ?? false });
    return;
  }
  throw new ThalwegError(
    `forward: the second argument must be a context, such as { training: true, key }, got ${describeValue(context)}.`,
  );
}

/**
 * A module that owns its parts. `forward` runs in a scope of its own, so it need not dispose anything, and its
 * context is `{}` if the caller gives none. A variable that several parts share is listed once, under its first path.
 */
export function defineModule<Context = ForwardContext>(
  parts: Parts,
  forward: (x: tf.Tensor, context: Context) => tf.Tensor,
): Module<Context> {
  requireFunction('defineModule', { forward });
  const paths = new Map<tf.Variable, string>();
  for (const [path, variable] of Object.entries(parts).flatMap(([name, part]) => pathsOf(name, part))) {
    if (!paths.has(variable)) paths.set(variable, path);
  }
  const parameters = Object.fromEntries([...paths].map(([variable, path]) => [path, variable]));
  const run = (x: tf.Tensor, context = {} as Context): tf.Tensor => {
    requireContext(context);
    const y = tf.tidy(() => forward(x, context));
    // The caller may dispose the result and go on using the input.
    return y === x ? tf.clone(x) : y;
  };
  return owner({ parameters, forward: run }, () => {
    for (const part of Object.values(parts).flat()) {
      if (!(part instanceof tf.Variable && part.isDisposed)) part?.dispose();
    }
  });
}

/** The context for a module's part number `index`: the same, but with a key of its own. */
export function childContext<Context extends ForwardContext>(context: Context, index: number): Context {
  return context.key === undefined ? context : { ...context, key: foldIn(context.key, index) };
}

/** A variable that starts from what `initialize` gives. One that is not `trainable` is saved, but not optimised. */
export function parameter(
  initialize: () => tf.Tensor,
  { trainable = true, ...rest }: { trainable?: boolean } = {},
): tf.Variable {
  requireBoolean('parameter', { trainable });
  requireNoOtherOptions('parameter', rest);
  return tf.tidy(() => tf.variable(initialize(), trainable));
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
