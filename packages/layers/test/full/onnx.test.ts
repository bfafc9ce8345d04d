import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, runOnnx } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { exportOnnx } from '../../src/index.js';
import { exportedLayers } from '../support/exported-layers.js';

await init();

const cases = exportedLayers.flatMap(([name, make, [, ...inputs]]) => {
  using layer = make();
  const model = exportOnnx(layer, { inputs });
  return [1, 5].map((rows) => {
    const x = draw(rows, [rows, ...inputs]);
    return { name, rows, model, inputs: { x: x.arraySync() }, expected: layer.forward(x) };
  });
});
const results = runOnnx(cases);

test.each(cases.map(({ name, rows }, i) => [name, rows, i]))(
  '%s, on %i rows: ONNX Runtime has the same outputs',
  (_, __, i) => {
    expect(tf.tensor(results[i].y).shape).toEqual(cases[i].expected.shape);
    expectClose(results[i].y, cases[i].expected);
  },
);
