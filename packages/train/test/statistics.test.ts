import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { init, key, withoutGradient } from '@thalweg/tensor';
import { afterAll, describe, expect, test } from 'vitest';
import { averageWeights, bestWeights, createTrainer, sgd, train, validation } from '../src/index.js';

afterAll(() => init());

/** Like batch norm, the loss moves `running` halfway to each batch's mean. */
function setUp() {
  const [weight, running] = [true, false].map((trainable) => tf.variable(tf.scalar(0), trainable));
  const objective = (_, batch) => {
    withoutGradient(() => running.assign(tf.mul(tf.add(running, tf.mean(batch)), 0.5)));
    return tf.square(tf.sub(weight, tf.min(batch)));
  };
  const optimizer = sgd({ learningRate: 0.1 });
  return {
    running,
    trainer: createTrainer({ parameters: { weight, running }, objective, optimizer, key: key(0) }),
  };
}

describe.each(['cpu', 'wasm'])('on %s, a running statistic', (backend) => {
  test('moves once a step, is restored with a snapshot, and is spared by a step that fails', async () => {
    await init({ backend });
    const { running, trainer } = setUp();
    const batch = tf.tensor([8]);
    trainer.step(batch);
    const snapshot = trainer.snapshot();
    trainer.stepThrough(tf.tensor([[8], [8]]));
    expectClose(running, 7, 0);
    trainer.restore(snapshot);
    expectClose(running, 4, 0);
    // In the second, the statistic alone is not finite.
    for (const values of [[Number.NaN], [1, Number.POSITIVE_INFINITY]]) {
      expect(() => trainer.step(tf.tensor(values))).toThrow('diverged at step 2');
      expectClose(running, 4, 0);
    }
    expectNoLeak(() => trainer.step(batch));
    expectClose(running, 6, 0);
  });
});

test.each([
  ['averaged with the weights', () => [averageWeights()], (4 + 6 + 7) / 3],
  [
    'kept with the best weights',
    (running) => [
      validation({ every: 1, evaluate: () => ({ validationLoss: Math.abs(running.arraySync() - 6) }) }),
      bestWeights(),
    ],
    6,
  ],
])('a running statistic is %s', async (_, callbacks, expected) => {
  await init();
  const { running, trainer } = setUp();
  await train(trainer, { batches: () => tf.tensor([8]), steps: 3, callbacks: callbacks(running) });
  expectClose(running, expected);
});
