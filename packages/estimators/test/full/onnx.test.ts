import { expectClose, runOnnx } from '@thalweg/contracts';
import { expect, test } from 'vitest';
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
