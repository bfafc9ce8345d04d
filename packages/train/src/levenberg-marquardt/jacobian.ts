import * as tf from '@tensorflow/tfjs-core';
import { type Module, type NamedTensors, ThalwegError } from '@thalweg/core';
import { compile, flatten, grad, mapTree, scan, scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { largestMagnitude } from '../lbfgs/vectors.js';

/** Jᵀu, as one vector. */
function pullBack(residuals: () => tf.Tensor, variables: readonly tf.Variable[], u: tf.Tensor): tf.Tensor {
  const gradients = grad((_: readonly tf.Variable[]) => tf.mul(residuals(), u))(variables);
  return tf.concat(gradients.map((gradient) => tf.reshape(gradient, [-1])));
}

/** Stacks the results of `product` for each unit vector of length `size`, in one loop. */
function overUnitVectors(size: number, product: (unit: tf.Tensor) => tf.Tensor): tf.Tensor {
  if (size === 1) return tf.expandDims(product(tf.ones([1])), 0);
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
  if (count < variables.reduce((total, { size }) => total + size, 0)) {
    return overUnitVectors(count, (u) => pullBack(residuals, variables, u));
  }
  const columns = variables.map((variable) =>
    overUnitVectors(variable.size, (v) =>
      grad((u: tf.Tensor) => tf.mul(pullBack(residuals, [variable], u), v))(tf.zeros([count])),
    ),
  );
  return tf.transpose(tf.concat(columns));
}

function notRowWise(problem: string): ThalwegError {
  return new ThalwegError(
    `levenbergMarquardt: with \`data\`, each row's residuals must come from that row alone, but ${problem}. Put every ` +
      'tensor that has rows in `data`, or leave `data` out.',
  );
}

/** The number of rows that every tensor of `data` has. */
export function rowCount(data: unknown): number {
  const { leaves } = flatten(data);
  const rows = leaves[0]?.shape[0];
  if (rows > 0 && leaves.every(({ shape }) => shape[0] === rows)) return rows;
  throw new ThalwegError(
    'levenbergMarquardt: data must be tensors with the same number of rows, got ' +
      `${leaves.map(describeValue).join(' and ') || describeValue(data)}.`,
  );
}

/**
 * The same matrix where each row of `data` has residuals of its own. A pass then covers one row rather than all, so the
 * loop over the rows does about the arithmetic of one gradient for each residual of a row.
 */
export function rowWiseJacobian<Data>(
  residuals: (data: Data) => tf.Tensor,
  data: Data,
  variables: readonly tf.Variable[],
  count: number,
): tf.Tensor {
  const rows = rowCount(data);
  const body = (state: tf.Tensor[], _: tf.Scalar, row: Data) => {
    const own = (): tf.Tensor => {
      const values = residuals(mapTree((leaf) => tf.expandDims(leaf, 0), row));
      if (values.size * rows === count) return values;
      throw notRowWise(`one row gives ${values.size}, and ${rows} rows give ${count}`);
    };
    return { state, output: automaticJacobian(own, variables, Math.ceil(count / rows)) };
  };
  return tf.reshape(scan(body, [], { inputs: data }).outputs, [count, -1]);
}

/** Holds a row-wise Jacobian to one gradient of the whole batch, which differs if rows affect each other. */
export function requireRowWise(
  jacobian: Float32Array,
  residuals: () => tf.Tensor,
  variables: readonly tf.Variable[],
  count: number,
): void {
  const u = Float32Array.from({ length: count }, (_, r) => 1 + Math.sin(r * r));
  const gradient = scoped(() =>
    compile((weights: tf.Tensor) => pullBack(residuals, variables, weights))(tf.tensor(u)).dataSync(),
  );
  const [errors, scales] = [Float64Array.from(gradient), new Float64Array(gradient.length)];
  for (let r = 0, at = 0; r < count; r++) {
    for (let i = 0; i < errors.length; i++, at++) {
      errors[i] -= u[r] * jacobian[at];
      scales[i] += Math.abs(u[r] * jacobian[at]);
    }
  }
  if (largestMagnitude(errors) > 0.01 * largestMagnitude(scales)) {
    throw notRowWise('the gradient of all the rows is not the sum of theirs');
  }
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
