import { expectClose, importModule } from '@thalweg/contracts';
import { expect, test } from 'vitest';
import { fitted, HOSTILE, newRows } from './export-support.js';

const records = Array.from({ length: newRows.rowCount }, (_, row) =>
  Object.fromEntries(newRows.columns.map(({ name, values }) => [name, values[row]])),
);

test.each([
  ['kan', 'amount'],
  ['mlp', 'due'],
  ['mlp', 'code'],
  ['mlp', 'class'],
])("the module of a %s gives the model's own %s from raw rows", async (kind, target) => {
  using model = await fitted(kind, target);
  const { predict, columns } = await importModule(model.export('js'));
  expect(columns).toEqual(model.columns);
  for (const { name, type, values } of (await model.predict(newRows)).columns) {
    const given = records.map((record) => predict(record)[name]);
    if (type === 'category') expect(given).toEqual(values);
    else expectClose(given, values, type === 'date' ? 1e-10 : 1e-5);
  }
});

test('the module reads text, refuses what it cannot read, and tells of rows unlike those of training', async () => {
  using model = await fitted('mlp', 'amount');
  const source = new TextDecoder().decode(model.export('js'));
  expect(source).not.toMatch(/<\/script|\u2028/);
  const { predict } = await importModule(source);
  const row = { [HOSTILE]: 1e9, ['__proto__']: 'red', prediction: 0.25, when: new Date('2023-11-20T10:30Z') };
  expect(predict({ ...row, prediction: '0.25', when: '2023-11-20 10:30' })).toEqual(predict(row));
  expect(() => predict({ ...row, when: undefined })).toThrow(/needs the column "when"/);
  expect(() => predict({ ...row, prediction: 'high' })).toThrow(/"prediction" must be a number.*"high"/);
  expect(() => predict({ ...row, when: '01/02/2024' })).toThrow(/ISO 8601/);
  const notices = [];
  for (const prediction of [0.25, 50])
    predict({ ...row, prediction }, { onNotice: (text) => notices.push(text) });
  expect(notices).toEqual([expect.stringMatching(/"prediction" is far outside/)]);
  expect(() => model.export('pickle')).toThrow(/format must be one of js, onnx, json, cbor/);
});
