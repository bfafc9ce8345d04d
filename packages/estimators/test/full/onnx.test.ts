import { expectClose, runOnnx } from '@thalweg/contracts';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { strokes } from '../conv-kan-support.js';
import { fitted, newRows } from '../export-support.js';

const inputs = Object.fromEntries(
  newRows.columns.map(({ name, values }) => [name, Array.from(values, (value) => value ?? '')]),
);

test("ONNX Runtime gives each model's own predictions from raw columns", async () => {
  const runs = [];
  for (const [kind, target] of [
    ['kan', 'amount'],
    ['qkan', 'class'],
    ['mlp', 'due'],
    ['mlp', 'code'],
  ]) {
    using model = await fitted(kind, target);
    runs.push({ model: model.export('onnx'), inputs, expected: await model.predict(newRows) });
  }
  for (const [i, outputs] of runOnnx(runs).entries()) {
    for (const { name, type, values } of runs[i].expected.columns) {
      // An input has the name `prediction`.
      const given = outputs[name === 'prediction' ? 'prediction_2' : name];
      if (type === 'category') expect(given).toEqual(values);
      else expectClose(given, values, type === 'date' ? 1e-10 : 1e-5);
    }
  }
});

test("ONNX Runtime gives a convolutional KAN's own predictions from raw pixels", async () => {
  const table = strokes(1, 30);
  const settings = {
    model: { channels: [2, 8], shrink: 2 },
    data: { shape: [6, 6] },
    training: { steps: 5 },
  };
  using model = (await fit(table, { kind: 'conv-kan', settings })).model;
  const count = (length, f) => Array.from({ length }, (_, i) => f(i));
  const pixels = count(30, (row) => count(6, (y) => count(6, (x) => [table.columns[6 * y + x].values[row]])));
  const [outputs] = runOnnx([{ model: model.export('onnx'), inputs: { pixels } }]);
  for (const { name, values } of (await model.predict(table)).columns)
    expectClose(outputs[name], values, 1e-5);
});
