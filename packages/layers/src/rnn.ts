import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { scan, scoped, split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { type ActivationChoice, activationLayer, requireActivation } from './activations.js';
import { type LinearOptions, linear, requireSequences } from './linear.js';
import { requireWidths } from './mlp.js';
import { defineModule, parameter } from './module.js';

/** The options of {@link rnn}. */
export interface RnnOptions {
  key: Key;
  inputs: number;
  /** The width of each layer. The last is that of the output. */
  hidden: readonly number[];
  /** Default `tanh`. */
  activation?: ActivationChoice;
  /** Default true. */
  bias?: boolean;
  /** Whether each layer learns the state that it starts from, named `initial`. Default false: zeros. */
  learnInitialState?: boolean;
}

/** What a recurrent network may read besides its input. */
export interface RnnContext extends ForwardContext {
  /** Where each layer starts, `[batch, width]`, such as the `state` that the last piece of the sequences ended in. */
  readonly state?: readonly tf.Tensor[];
  /** True or 1 for the steps that count, `[batch, steps]`. The others leave the state as it is. */
  readonly mask?: tf.Tensor;
}

/** A recurrent network's output, and the last state of each layer. */
export interface RnnResult {
  readonly output: tf.Tensor;
  /** Of each layer, after the last step. */
  readonly state: tf.Tensor[];
}

/** A recurrent network, which can also give its last state. */
export interface Rnn extends Module<RnnContext> {
  /** What `forward` gives, and the state from which to go on. */
  run(x: tf.Tensor, context?: RnnContext): RnnResult;
}

function requireFit(
  caller: string,
  x: tf.Tensor,
  hidden: readonly number[],
  { state, mask }: RnnContext,
): void {
  const [batch, steps] = x.shape;
  if (steps === 0) throw new ThalwegError(`${caller}: a sequence needs a step, got ${describeValue(x)}.`);
  const needed = hidden.map((width) => `float32 of shape [${batch}, ${width}]`).join(' and ');
  const given = Array.isArray(state) ? state.map(describeValue).join(' and ') : 'no list';
  if (state !== undefined && given !== needed) {
    throw new ThalwegError(`${caller}: state must be a list of ${needed}, one for each layer, got ${given}.`);
  }
  if (mask !== undefined && !(mask instanceof tf.Tensor && tf.util.arraysEqual(mask.shape, [batch, steps]))) {
    throw new ThalwegError(`${caller}: the mask must be [${batch}, ${steps}], got ${describeValue(mask)}.`);
  }
}

/** {@link rnn}, with errors in the name of `caller`, and linear layers from `makeLinear`. */
export function namedRnn(
  caller: string,
  options: RnnOptions,
  makeLinear: (options: LinearOptions) => Module,
): Rnn {
  const {
    key,
    inputs,
    hidden,
    activation = 'tanh',
    bias = true,
    learnInitialState = false,
    ...rest
  } = options;
  requireKey(caller, key);
  requireNoOtherOptions(caller, rest);
  requireWidths(caller, { hidden });
  requirePositiveCount(caller, { inputs, 'hidden[0]': hidden[0] });
  requireActivation(caller, { activation });
  requireBoolean(caller, { bias, learnInitialState });

  const cells = split(key, hidden.length).map((cellKey, i) => {
    const [inputKey, stateKey] = split(cellKey);
    return {
      input: makeLinear({ key: inputKey, inputs: hidden[i - 1] ?? inputs, outputs: hidden[i], bias }),
      recurrent: makeLinear({ key: stateKey, inputs: hidden[i], outputs: hidden[i], bias }),
      activation: activationLayer(activation),
      initial: learnInitialState ? parameter(() => tf.zeros([hidden[i]])) : undefined,
    };
  });

  const unroll = (x: tf.Tensor, context: RnnContext): RnnResult => {
    requireSequences(caller, x, inputs, 'inputs');
    requireFit(caller, x, hidden, context);
    const counts = context.mask && tf.expandDims(tf.transpose(tf.cast(context.mask, 'bool')), -1);
    let sequence = tf.transpose(x, [1, 0, 2]);
    // What pads a sequence may be NaN, which would reach the weights' gradients even where it is not chosen.
    if (counts) sequence = tf.where(counts, sequence, 0);
    const state = cells.map((cell, i) => {
      const step = (h: tf.Tensor, _: tf.Scalar, row: { drive: tf.Tensor; counts?: tf.Tensor }) => {
        const moved = cell.activation.forward(tf.add(row.drive, cell.recurrent.forward(h)));
        const next = row.counts ? tf.where(row.counts, moved, h) : moved;
        return { state: next, output: next };
      };
      const first = context.state?.[i] ?? tf.add(tf.zeros([x.shape[0], hidden[i]]), cell.initial ?? 0);
      // The input's share of every step is one large product.
      const result = scan(step, first, { inputs: { drive: cell.input.forward(sequence), counts } });
      sequence = result.outputs;
      return result.state;
    });
    return { output: tf.transpose(sequence, [1, 0, 2]), state };
  };

  const parts = cells.flatMap((cell, i) =>
    Object.entries(cell).map(([name, part]) => [`layers.${i}.${name}`, part]),
  );
  return Object.assign(
    defineModule<RnnContext>(Object.fromEntries(parts), (x, context) => unroll(x, context).output),
    { run: (x: tf.Tensor, context: RnnContext = {}) => scoped(() => unroll(x, context)) },
  );
}

/**
 * Layers of hₜ = f(input(xₜ) + recurrent(hₜ₋₁)), named `layers.0` and so on. Maps `[batch, steps, inputs]` to the last
 * layer's states, `[batch, steps, width]`.
 */
export function rnn(options: RnnOptions): Rnn {
  return namedRnn('rnn', options, linear);
}
