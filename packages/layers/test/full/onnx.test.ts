import * as tf from '@tensorflow/tfjs-core';
import { expectClose, runOnnx } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { test } from 'vitest';
import { exportOnnx } from '../../src/index.js';
import { functions, rows } from '../support/exportable.js';

await init();

const names = Object.keys(functions);
const results = runOnnx(
  names.map((name) => ({
    model: exportOnnx({ forward: functions[name] }, { inputs: 4 }),
    inputs: { x: rows },
  })),
);

test.each(names)('%s: ONNX Runtime has the same outputs', (name) => {
  expectClose(results[names.indexOf(name)].y, functions[name](tf.tensor(rows)));
});
