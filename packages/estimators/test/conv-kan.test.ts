import * as tf from '@tensorflow/tfjs-core';
import { expectClose, importModule } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { rankingMetrics } from '../src/conv-kan/ranking.js';
import { fit, load, report } from '../src/index.js';
import { strokes } from './conv-kan-support.js';
import { tableOf, valuesOf } from './support.js';

await init();
const [seen, unseen] = [strokes(1, 90), strokes(2, 30)];

function fitStrokes({ model = {}, data = {}, steps = 2, ...options } = {}, table = seen) {
  const settings = {
    model: { channels: [8], ...model },
    data: { shape: [6, 6, 1], ...data },
    training: { steps, batchSize: 16, optimizer: { learningRate: 0.03 } },
  };
  return fit(table, { kind: 'conv-kan', settings, ...options });
}

describe('a fitted conv-kan', async () => {
  const fitted = await fitStrokes({ steps: 80, data: { augmentation: { crop: 1 } } });
  const { model } = fitted;
  const predicted = await model.predict(unseen);

  test('tells new images apart', async () => {
    expect(await model.evaluate(unseen)).toMatchObject({ rows: 30, accuracy: 1, top5Accuracy: 1, auc: 1 });
  });

  test.each([
    ['float32', 1, 0],
    ['float16', 0.8, 1e-3],
    ['int8', 0.7, 2e-2],
  ])('saved as %s takes %f of the room, and predicts the same', async (precision, share, tolerance) => {
    const bytes = model.save({ precision });
    expect(bytes.length).toBeLessThanOrEqual(share * model.save().length);
    using loaded = await load(bytes);
    expectClose(valuesOf(await loaded.predict(unseen), 1), valuesOf(predicted, 1), tolerance);
  });

  test('exports a module that takes a list of pixels, or a row', async () => {
    const { predict } = await importModule(new TextDecoder().decode(model.export('js')));
    const row = Object.fromEntries(unseen.columns.map(({ name, values }) => [name, values[4]]));
    const pixels = Object.values(row).slice(0, 36);
    expect(predict(pixels)).toEqual(predict(row));
    expectClose(Object.values(predict(row)), [valuesOf(predicted, 0)[4], valuesOf(predicted, 1)[4]]);
    expect(() => predict([1, 2])).toThrow(/6×6×1 has 36 values, got 2/);
  });

  test('reports the images that it gets wrong', async () => {
    const labels = valuesOf(unseen, 36).with(0, 2);
    const mislabelled = {
      ...unseen,
      columns: unseen.columns.with(36, tableOf({ label: labels }).columns[0]),
    };
    expect(await report(fitted, unseen)).not.toContain('Mistakes');
    expect(await report(fitted, mislabelled)).toContain('Mistakes');
  });

  test('can be trained further', async () => {
    const settings = {
      model: { dropoutRate: 0.1 },
      training: { steps: 1, optimizer: { learningRate: 1e-5 } },
    };
    using further = (await fit(seen, { from: model, settings })).model;
    expect((await further.evaluate(unseen)).accuracy).toBe(1);
  });
});

test('a quantity can be the target, of a shrunken sequence too', async () => {
  const { model } = await fitStrokes({
    model: { task: 'regression', architecture: 'unet', shrink: 5, channels: [2] },
    data: { shape: [1, 36, 1] },
  });
  using loaded = await load(model.save());
  expect(Object.keys(await loaded.evaluate(unseen))).toEqual(['rows', 'rmse', 'mae', 'r2']);
  expect(await loaded.predict(unseen)).toEqual(await model.predict(unseen));
  model.dispose();
});

test.each([
  [{ model: { channels: [2, 2, 2, 2] } }, /needs images of at least 8×8, got 6×6/],
  [{ model: { groups: 3 } }, /groups must divide a layer's 8 input and 8 output channels, got 3/],
  [{ model: { groups: 2, blocks: 1 } }, /groups applies to the layers after the first/],
  [{ model: { intervals: 3 } }, /gram basis: there is no option "intervals"/],
  [{ data: { augmentation: { hue: 0.1 } } }, /need 3 channels, and the images are 6×6×1/],
  [{ data: { shape: null } }, /set data.shape=\[6,6,1\]/],
])('refuses %j, and leaves nothing behind', async (options, message) => {
  const before = tf.memory().numTensors;
  await expect(fitStrokes(options)).rejects.toThrow(message);
  expect(tf.memory().numTensors).toBe(before);
});

test('says how to label images that have no label', async () => {
  const bare = { ...seen, columns: seen.columns.filter(({ name }) => name !== 'label') };
  await expect(fitStrokes({}, bare)).rejects.toThrow(
    /"label", and the data has none.*a folder for each class/,
  );
});

test('top-5 accuracy and the AUC of each pair of classes count ties fairly', () => {
  const logits = [
    [2, 1, 0],
    [0, 1, 2],
    [2, 1, 0],
    [0, 2, 1],
    [1, 1, 1],
    [0, 0, 3],
    [1, 0, 2],
  ];
  const outputs = { count: 7, width: 3, values: Float64Array.from(logits.flat()) };
  // roc_auc_score(answers, softmax(logits), multi_class="ovo") of scikit-learn.
  expect(rankingMetrics(outputs, Float64Array.of(0, 0, 1, 1, 1, 2, 2)).auc).toBeCloseTo(
    0.8263888888888888,
    12,
  );
  const flat = { count: 2, width: 7, values: new Float64Array(14) };
  expect(rankingMetrics(flat, Float64Array.of(4, 5))).toEqual({ top5Accuracy: 0.5, auc: 0.5 });
  expect(rankingMetrics(flat, Float64Array.of(1, 1))).toEqual({ top5Accuracy: 1 });
});
