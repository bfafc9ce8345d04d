import * as tf from '@tensorflow/tfjs-core';
import { type Module, type NamedTensors, ThalwegError } from '@thalweg/core';
import { describeValue, grad, scan } from '@thalweg/tensor';

/** Stacks the results of `product` for each unit vector of length `size`, in one loop. */
function overUnitVectors(size: number, product: (unit: tf.Tensor) => tf.Tensor): tf.Tensor {
  const places = tf.range(0, size, 1, 'int32');
  const body = (state: tf.Tensor[], index: tf.Scalar) => ({
    state,
    output: product(tf.cast(tf.equal(places, index), 'float32')),
  });
  return scan(body, [], { length: size }).outputs;
}

/**
 * The `[count, unknowns]` Jacobian of a vector of residuals, by the fewest passes. With fewer residuals than unknowns
 * that is a backward pass for each row. Otherwise it is a forward pass for each column: u ↦ Jᵀu is linear, so the
 * gradient of v · Jᵀu is J v. In a plan, the residuals' own work is done once before the loop, and since each variable
 * has its own loop, a pass covers only what comes after that variable.
 */
export function automaticJacobian(
  residuals: () => tf.Tensor,
  variables: readonly tf.Variable[],
  count: number,
): tf.Tensor {
  const pullBack = (u: tf.Tensor, chosen: readonly tf.Variable[]): tf.Tensor => {
    const gradients = grad((_: readonly tf.Variable[]) => tf.mul(residuals(), u))(chosen);
    return tf.concat(gradients.map((gradient) => tf.reshape(gradient, [-1])));
  };
  if (count < variables.reduce((total, { size }) => total + size, 0)) {
    return overUnitVectors(count, (u) => pullBack(u, variables));
  }
  const columns = variables.map((variable) =>
    overUnitVectors(variable.size, (v) =>
      grad((u: tf.Tensor) => tf.mul(pullBack(u, [variable]), v))(tf.zeros([count])),
    ),
  );
  return tf.transpose(tf.concat(columns));
}

/** The same matrix from the caller's `blocks`, one for each parameter, under any of its names. */
export function givenJacobian(
  blocks: NamedTensors,
  parameters: Module['parameters'],
  variables: readonly tf.Variable[],
  count: number,
): tf.Tensor {
  const columns = variables.map((variable) => {
    const names = Object.keys(parameters).filter((name) => parameters[name] === variable);
    const block = names.map((name) => blocks?.[name]).find(Boolean);
    const shape = [count, ...variable.shape];
    if (block instanceof tf.Tensor && block.dtype === 'float32' && tf.util.arraysEqual(block.shape, shape)) {
      return tf.reshape(block, [count, variable.size]);
    }
    throw new ThalwegError(
      `levenbergMarquardt: jacobian must give ${names[0]} a float32 tensor of shape [${shape.join(', ')}], with a row ` +
        `for each residual, got ${describeValue(block)}.`,
    );
  });
  return tf.concat(columns, 1);
}
