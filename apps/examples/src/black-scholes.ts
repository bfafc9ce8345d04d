// Prices a European call from the Black–Scholes equation V_t + ½σ²S² V_SS + r S V_S − r V = 0, and compares the price
// with the formula on a grid that training never saw. The argument is a seed.
import * as tf from '@tensorflow/tfjs-core';
import { learnableVariable } from '@thalweg/layers/variables';
import { init, key, split } from '@thalweg/tensor';
import { lbfgs } from '@thalweg/train';

await init();
const [STRIKE, RATE, VOLATILITY, EXPIRY, HIGHEST] = [100, 0.05, 0.2, 1, 250];
const [networkKey, edgeKey, ...insideKeys] = split(key(Number(process.argv[2] ?? 0)), 6);

/** √(T − t), kept just above 0 so that it can divide. */
const rootOfTimeLeft = (t: tf.Tensor): tf.Tensor => tf.sqrt(tf.maximum(tf.sub(EXPIRY, t), 1e-10));
const presentStrike = (t: tf.Tensor): tf.Tensor => tf.mul(STRIKE, tf.exp(tf.mul(RATE, tf.sub(t, EXPIRY))));

const price = learnableVariable({
  name: 'V',
  states: ['S', 't'],
  domain: { S: [0, HIGHEST], t: [0, EXPIRY] },
  key: networkKey,
  hidden: [20, 20],
  positive: true,
  // A call is worth at least max(S − K e^(−r(T − t)), 0), and just that at expiry. A smooth network cannot have that
  // kink, so it learns the width over which the kink is rounded off.
  transform(output, { S, t }) {
    const width = tf.mul(tf.mul(output, STRIKE), rootOfTimeLeft(t));
    return tf.mul(width, tf.softplus(tf.div(tf.sub(S, presentStrike(t)), width)));
  },
});

// The price bends most near the strike and near expiry, so points are densest there.
const inside = tf.concat([
  price.drawPoints(insideKeys[0], 320),
  price.drawPoints(insideKeys[1], 320, { S: [60, 140] }),
  price.drawPoints(insideKeys[2], 256, { S: [85, 115], t: [0.9, EXPIRY] }),
  price.drawPoints(insideKeys[3], 128, { S: [96, 104], t: [0.99, EXPIRY] }),
]);
const edge = price.drawPoints(edgeKey, 64, { S: HIGHEST });

function loss(): tf.Scalar {
  const { S, t, V, V_t, V_S, V_SS } = price.evaluate(inside, ['S', 't', 'V', 'V_t', 'V_S', 'V_SS']);
  const diffusion = tf.mul(VOLATILITY ** 2 / 2, tf.mul(tf.square(S), V_SS));
  const residual = tf.addN([V_t, diffusion, tf.mul(RATE, tf.sub(tf.mul(S, V_S), V))]);
  // Far above the strike the call is sure to be exercised.
  const far = price.evaluate(edge, ['S', 't', 'V']);
  const excess = tf.sub(far.V, tf.sub(far.S, presentStrike(far.t)));
  // At the strike, V_t grows as 1/√(T − t). The weight keeps those points from drowning out the rest.
  return tf.add(tf.mean(tf.square(tf.mul(residual, rootOfTimeLeft(t)))), tf.mean(tf.square(excess)));
}
await lbfgs(loss, { parameters: price.parameters, steps: 1500, historySize: 30 });

function formula(S: tf.Tensor, t: tf.Tensor): tf.Tensor {
  const normalCdf = (d: tf.Tensor): tf.Tensor => tf.mul(0.5, tf.add(1, tf.erf(tf.mul(d, Math.SQRT1_2))));
  const spread = tf.mul(VOLATILITY, rootOfTimeLeft(t));
  const d1 = tf.add(tf.div(tf.log(tf.div(S, presentStrike(t))), spread), tf.div(spread, 2));
  return tf.sub(tf.mul(S, normalCdf(d1)), tf.mul(presentStrike(t), normalCdf(tf.sub(d1, spread))));
}

// The times crowd towards expiry, where the error changes fastest.
const times = tf.mul(EXPIRY, tf.sub(1, tf.square(tf.linspace(0, 1, 101))));
const grid = tf.stack(tf.meshgrid(tf.linspace(0, HIGHEST, 501), times), -1);
const { S, t, V } = price.evaluate(grid, ['S', 't', 'V']);
const [error] = tf.max(tf.abs(tf.sub(V, formula(S, t)))).dataSync();
const [today] = price.forward(tf.tensor([STRIKE, 0])).dataSync();
console.log(`At the money, a year from expiry: ${today.toFixed(2)}`);
console.log(`Largest error, as a share of the strike: ${(error / STRIKE).toExponential(1)}`);
