// A loop through time whose gradient is a second loop, back through time. That one takes each state from a record, and
// computes a step again to differentiate it. So a plan is of one size for a series of any length.
import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors } from '@thalweg/core';
import { compile, flatten, grad, mapTree, scan } from '@thalweg/tensor';
import { isDifferentiating } from '@thalweg/tensor/internal';

/** All of these are vectors of one length. */
export interface Step {
  readonly constants: NamedTensors;
  readonly state: tf.Tensor[];
  readonly row: tf.Tensor;
}

/** `settings` are plain data, and each new value of them is a new plan. */
export type Advance<Settings> = (
  step: Step,
  parents: tf.Tensor,
  settings: Settings,
) => { state: tf.Tensor[]; output: tf.Tensor };

interface Start extends Omit<Step, 'row'> {
  readonly rows: tf.Tensor;
}

/** Gives a function that runs `advance` on each of the rows, and returns the outputs and the last state. */
export function recurrence<Settings>(
  advance: Advance<Settings>,
): (start: Start, parents: tf.Tensor, settings: Settings) => { outputs: tf.Tensor; state: tf.Tensor[] } {
  const forward = compile(
    ({ constants, state, rows }: Start, parents: tf.Tensor, settings: Settings, isRecorded: boolean) =>
      scan(
        (before: tf.Tensor[], _, row: tf.Tensor) => {
          const { state, output } = advance({ constants, state: before, row }, parents, settings);
          return { state, output: [output, ...(isRecorded ? before : [])] };
        },
        state,
        { inputs: rows },
      ),
  );

  const backward = compile(
    (
      constants: NamedTensors,
      record: tf.Tensor[],
      dLast: tf.Tensor[],
      parents: tf.Tensor,
      settings: Settings,
    ) => {
      const retreat = (later: Omit<Step, 'row'>, _: tf.Scalar, [dOutput, row, ...state]: tf.Tensor[]) => {
        const seeds = [dOutput, ...later.state];
        const slopes = grad((step: Step) => {
          const next = advance(step, parents, settings);
          return tf.addN([next.output, ...next.state].map((x, i) => tf.mul(x, seeds[i])));
        })({ constants, state, row });
        const sums = Object.fromEntries(
          Object.entries(slopes.constants).map(([name, slope]) => [
            name,
            tf.add(later.constants[name], slope),
          ]),
        );
        return { state: { constants: sums, state: slopes.state }, output: slopes.row };
      };
      const start = { constants: mapTree(tf.zerosLike, constants), state: dLast };
      const { state, outputs } = scan(retreat, start, { inputs: record.map((rows) => tf.reverse(rows, 0)) });
      return [tf.reverse(outputs, 0), ...flatten(state.constants).leaves, ...state.state];
    },
  );

  return (start, parents, settings) => {
    if (!isDifferentiating()) {
      const { outputs, state } = forward(start, parents, settings, false);
      return { outputs: outputs[0], state };
    }
    const { leaves, rebuild } = flatten(start.constants);
    const count = leaves.length;
    const heights = [start.rows.shape[0], start.state.length];
    // A custom gradient has one result, so the last state goes below the outputs.
    const joined = tf.customGrad((...args) => {
      const save = args.pop() as tf.GradSaveFunc;
      const [rows, ...vectors] = args as tf.Tensor[];
      const [constants, first] = [vectors.slice(0, count), vectors.slice(count)];
      const { outputs, state } = forward(
        { constants: rebuild(constants), state: first, rows },
        parents,
        settings,
        true,
      );
      save([parents, ...constants, rows, ...outputs.slice(1)]);
      const gradFunc = (dy: tf.Tensor, [links, ...saved]: tf.Tensor[]): tf.Tensor[] => {
        const [dOutputs, dLast] = tf.split(dy, heights);
        const record = [dOutputs, ...saved.slice(count)];
        return backward(rebuild(saved.slice(0, count)), record, tf.unstack(dLast), links, settings);
      };
      return { value: tf.concat([outputs[0], tf.stack(state)]), gradFunc };
    })(start.rows, ...leaves, ...start.state);
    const [outputs, last] = tf.split(joined, heights);
    return { outputs, state: tf.unstack(last) };
  };
}
