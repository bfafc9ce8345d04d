import * as tf from '@tensorflow/tfjs-core';
import { expectClose, runOnnx } from '@thalweg/contracts';
import { exportOnnx } from '@thalweg/layers';
import { init } from '@thalweg/tensor';
import { test } from 'vitest';
import { modules, rows } from '../support/every-kind.js';

await init();

const cases = Object.entries(modules).flatMap(([name, make]) => {
  using network = make();
  const model = exportOnnx(network);
  return [rows, rows.slice(0, 1)].map((x) => ({
    name,
    model,
    inputs: { x },
    expected: network.forward(tf.tensor(x)).arraySync(),
  }));
});
const results = runOnnx(cases);

test.each(cases.map(({ name, inputs }, i) => [name, inputs.x.length, i]))(
  '%s, on %i rows: ONNX Runtime has the same outputs',
  (_, __, i) => {
    expectClose(results[i].y, cases[i].expected);
  },
);
