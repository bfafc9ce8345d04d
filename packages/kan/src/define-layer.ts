import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { overRows, requireIndices, requireRows } from './check.js';
import type { KanLayer, LayerDescription } from './layer.js';

export interface TensorLayout {
  /** An axis named `inputs` or `outputs` has that length, and is the one that `select` cuts. */
  readonly shape: readonly ('inputs' | 'outputs' | number)[];
  /** Never trained, as a grid is. */
  readonly fixed?: boolean;
}

/** A layer's variables by name, `mask` among them. */
export type Variables = Readonly<Record<string, tf.Variable>>;

/** What one kind of layer adds to the parts that all share. Its functions need not dispose anything. */
export interface LayerDefinition<Description extends LayerDescription> {
  /** The call that errors name. */
  readonly caller: string;
  readonly description: Description;
  /** Every tensor but the mask. */
  readonly layout: Readonly<Record<string, TensorLayout>>;
  readonly flops: number;
  /** From `[n, inputs]` to `[n, inputs, outputs]`, before the mask. */
  curves(x: tf.Tensor, variables: Variables): tf.Tensor;
  /** From `[n, inputs]` to `[n, outputs]`, with the mask. By default, the sum of the masked curves. */
  forward?(x: tf.Tensor, variables: Variables): tf.Tensor;
  /** Builds this kind of layer. `select` calls it with new widths and the tensors cut to them. */
  restore(description: Description, tensors: NamedTensors): KanLayer<Description>;
}

function requireFrozen(caller: string, frozen: readonly string[], groups: readonly string[]): void {
  if (!Array.isArray(frozen)) {
    throw new ThalwegError(
      `${caller}: frozen must be a list of names from ${groups.join(', ')}, got ${describeValue(frozen)}.`,
    );
  }
  for (const [i, name] of frozen.entries()) requireOneOf(groups)(caller, { [`frozen[${i}]`]: name });
}

/** Holds `tensors` to exactly these names and shapes. Only a mask may be absent. */
export function requireTensors(
  caller: string,
  shapes: Record<string, number[]>,
  tensors: NamedTensors,
): void {
  const extra = Object.keys(tensors).find((name) => !Object.hasOwn(shapes, name));
  if (extra !== undefined) throw new ThalwegError(`${caller}: the layer has no tensor named ${extra}.`);
  for (const [name, shape] of Object.entries(shapes)) {
    const given = tensors[name];
    if (name === 'mask' && given === undefined) continue;
    if (given instanceof tf.Tensor && given.dtype === 'float32' && tf.util.arraysEqual(given.shape, shape))
      continue;
    throw new ThalwegError(
      `${caller}: ${name} must be float32 of shape [${shape.join(', ')}], got ${describeValue(given)}.`,
    );
  }
}

/**
 * A layer whose variables start from `tensors`, which stay the caller's and are held to the layout. The mask is all
 * ones unless it is given. Add the optional methods of {@link KanLayer} to the result with `Object.assign`.
 */
export function defineKanLayer<Description extends LayerDescription>(
  definition: LayerDefinition<Description>,
  tensors: NamedTensors,
): KanLayer<Description> {
  const { caller, description, flops, curves, restore } = definition;
  const { inputs, outputs, frozen } = description;
  requirePositiveCount(caller, { inputs, outputs });
  const layout = Object.entries<TensorLayout>({
    ...definition.layout,
    mask: { shape: ['inputs', 'outputs'], fixed: true },
  });
  const groups = layout.filter(([, { fixed }]) => !fixed).map(([name]) => name);
  const lengthOf = (axis: TensorLayout['shape'][number]): number =>
    typeof axis === 'number' ? axis : description[axis];
  requireFrozen(caller, frozen, groups);
  requireTensors(
    caller,
    Object.fromEntries(layout.map(([name, { shape }]) => [name, shape.map(lengthOf)])),
    tensors,
  );

  const variables: Variables = Object.fromEntries(
    layout.map(([name, { fixed }]) => [
      name,
      tf.tidy(() =>
        tf.variable(tensors[name] ?? tf.ones([inputs, outputs]), !fixed && !frozen.includes(name)),
      ),
    ]),
  );
  const masked = (x: tf.Tensor): tf.Tensor => tf.mul(curves(x, variables), variables.mask);
  const forward = (x: tf.Tensor): tf.Tensor => definition.forward?.(x, variables) ?? tf.sum(masked(x), 1);

  const module = defineModule(variables, (x) => overRows(caller, x, inputs, forward));
  return Object.assign(module, {
    description,
    inputs,
    outputs,
    flops,
    edges(x: tf.Tensor): tf.Tensor {
      requireRows(`${caller}.edges`, x, inputs);
      return tf.tidy(() => masked(x));
    },
    select(keptInputs: readonly number[], keptOutputs: readonly number[]): KanLayer<Description> {
      requireIndices(`${caller}.select`, 'inputs', keptInputs, inputs);
      requireIndices(`${caller}.select`, 'outputs', keptOutputs, outputs);
      const kept = { inputs: [...keptInputs], outputs: [...keptOutputs] };
      const cut = (x: tf.Tensor, axis: TensorLayout['shape'][number], i: number): tf.Tensor =>
        typeof axis === 'number' ? x : tf.gather(x, kept[axis], i);
      return scoped(() =>
        restore(
          { ...description, inputs: keptInputs.length, outputs: keptOutputs.length },
          Object.fromEntries(layout.map(([name, { shape }]) => [name, shape.reduce(cut, variables[name])])),
        ),
      );
    },
  });
}
