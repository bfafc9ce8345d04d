// Learns how much to save in the stochastic growth model with log utility and full depreciation, from its Euler
// equation alone, and compares the policy with Brock and Mirman's k′ = αβ y on a new grid. The argument is a seed.
import * as tf from '@tensorflow/tfjs-core';
import { flexibleSequential, rescaleByInput, rescaleInputs } from '@thalweg/layers/economics';
import { init, key, split, uniform } from '@thalweg/tensor';
import { levenbergMarquardt } from '@thalweg/train';

await init();
const [ALPHA, BETA, SCALE, PERSISTENCE, DEVIATION] = [0.33, 0.96, 3, 0.9, 0.05];
/** The range of capital k and productivity z. The steady state is near k = 0.93, z = 1. */
const [LOW, HIGH] = [
  [0.2, 0.7],
  [2.5, 1.4],
];
/** Gauss–Hermite nodes and weights for a standard normal shock. */
const SHOCKS = [
  [-Math.sqrt(3), 1 / 6],
  [0, 2 / 3],
  [Math.sqrt(3), 1 / 6],
];
const [networkKey, statesKey] = split(key(Number(process.argv[2] ?? 0)));

/** y = A k^α z^(1 − α). */
const output = (k: tf.Tensor, z: tf.Tensor): tf.Tensor =>
  tf.mul(tf.mul(SCALE, z), tf.pow(tf.div(k, z), ALPHA));

// Doubling k and z doubles the economy, so the policy is written k′ = z N(k/z, z).
const policy = flexibleSequential({
  key: networkKey,
  inputs: 2,
  hidden: [8, 8],
  outputs: 1,
  activation: 'tanh',
  outputActivation: 'softplus',
  inputRescaling: rescaleInputs({ index: 1 }),
  outputRescaling: rescaleByInput({ index: 1 }),
});
const saving = (k: tf.Tensor, z: tf.Tensor): tf.Tensor => policy.forward(tf.concat([k, z], -1));
const consumption = (k: tf.Tensor, z: tf.Tensor): tf.Tensor => tf.sub(output(k, z), saving(k, z));

/** log β E[(c / c′) α y′ / k′], where log z′ = ρ log z + σ ε. It is 0 where the Euler equation holds. */
function eulerResidual(states: tf.Tensor): tf.Tensor {
  const [k, z] = tf.split(states, 2, -1);
  const nextK = saving(k, z);
  const terms = SHOCKS.map(([shock, weight]) => {
    const nextZ = tf.mul(tf.pow(z, PERSISTENCE), Math.exp(DEVIATION * shock));
    return tf.mul(weight, tf.div(output(nextK, nextZ), consumption(nextK, nextZ)));
  });
  return tf.log(tf.mul(tf.addN(terms), tf.div(tf.mul(ALPHA * BETA, consumption(k, z)), nextK)));
}

const states = tf.add(LOW, tf.mul(uniform(statesKey, [256, 2]), tf.sub(HIGH, LOW)));
await levenbergMarquardt(eulerResidual, {
  parameters: policy.parameters,
  data: states,
  steps: 200,
  damping: 1,
});

const axes = [0, 1].map((i) => tf.linspace(LOW[i], HIGH[i], 51));
const [k, z] = tf.meshgrid(axes[0], axes[1]).map((values) => tf.reshape(values, [-1, 1]));
const ratio = tf.div(saving(k, z), tf.mul(ALPHA * BETA, output(k, z)));
console.log(
  `Largest error, as a share of the policy: ${tf
    .max(tf.abs(tf.sub(ratio, 1)))
    .dataSync()[0]
    .toExponential(1)}`,
);
