import * as tf from '@tensorflow/tfjs-core';
import { expectClose, exportableFunctions, exportableRows, runOnnx } from '@thalweg/contracts';
import { exportOnnx } from '@thalweg/layers';
import { init } from '@thalweg/tensor';
import { test } from 'vitest';
import { modules, rows } from '../support/every-kind.js';

await init();

/** On many rows and on one. */
function casesOf(name, module, batch) {
  const model = exportOnnx(module, { inputs: batch[0].length });
  const outputs = module.forward(tf.tensor(batch)).arraySync();
  return [batch.length, 1].map((n) => ({
    name,
    model,
    inputs: { x: batch.slice(0, n) },
    expected: outputs.slice(0, n),
  }));
}

const cases = [
  ...Object.entries(modules).flatMap(([name, make]) => {
    using network = make();
    return casesOf(name, network, rows);
  }),
  ...Object.entries(exportableFunctions).flatMap(([name, forward]) =>
    casesOf(name, { forward }, exportableRows),
  ),
];
const results = runOnnx(cases);

test.each(cases.map(({ name, inputs }, i) => [name, inputs.x.length, i]))(
  '%s, on %i rows: ONNX Runtime has the same outputs',
  (_, __, i) => {
    expectClose(results[i].y, cases[i].expected);
  },
);
