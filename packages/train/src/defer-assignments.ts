import * as tf from '@tensorflow/tfjs-core';
import type { Module, NamedTensors } from '@thalweg/core';

/**
 * Runs `body`, and gives back what it assigned to `variables`, such as running statistics, which keep their old values.
 * So a step that fails can leave them as they were.
 */
export function deferAssignments<Result>(
  variables: Module['parameters'],
  body: () => Result,
): { result: Result; assigned: NamedTensors } {
  const before = Object.entries(variables).map(([name, variable]) => ({
    name,
    variable,
    dataId: variable.dataId,
    value: tf.clone(variable),
  }));
  const result = body();
  const assigned: Record<string, tf.Tensor> = {};
  for (const { name, variable, dataId, value } of before) {
    if (variable.dataId === dataId) continue;
    assigned[name] = tf.clone(variable);
    variable.assign(value);
  }
  return { result, assigned };
}
