import { join } from 'node:path';
import { readDistilBert } from '@thalweg/generative/node';
import { init } from '@thalweg/tensor';
import { memoryStore } from '@thalweg/train';
import { expect, test } from 'vitest';
import { fit, imagesFromTable, load, report } from '../../src/index.js';
import { bars, TINY } from '../text-to-image-support.js';

await init({ threads: 1 });

const kind = 'text-to-image';
const pretrained = await readDistilBert({
  folder: join(import.meta.dirname, '../../../generative/test/fixtures/tiny-distilbert'),
});
/** Much dropout, so that a short run learns the blank prompt too. */
const training = { steps: 700, pretrainSteps: 200, conditionDropout: 0.3, optimizer: { learningRate: 0.01 } };

/** The share of drawn images that have a column brighter than any row. */
async function shareDown(model, options) {
  const images = imagesFromTable(model, await model.sample(48, options));
  const brightest = (values, at) =>
    Math.max(...[0, 1, 2, 3].map((i) => [0, 1, 2, 3].reduce((sum, j) => sum + values[at(i, j)], 0)));
  const isDown = ({ values }) =>
    brightest(values, (i, j) => i + 4 * j) > brightest(values, (i, j) => 4 * i + j);
  return images.filter(isDown).length / images.length;
}

test.each([
  ['words', {}],
  ['distilbert', { pretrained }],
])('with the %s encoder, a saved model draws what the prompt names', async (textEncoder, options) => {
  const table = bars((i) => ({ label: i % 2 }));
  const settings = {
    model: { ...TINY, textEncoder, classNames: ['red <dress>', 'striped pullover'] },
    training,
  };
  const fitted = await fit(table, { kind, settings, ...options });
  using trained = fitted.model;
  using model = await load(trained.save());
  expect(await shareDown(model, { prompt: 'striped pullover' })).toBeGreaterThan(0.9);
  expect(await shareDown(model, { prompt: 'red <dress>' })).toBeLessThan(0.1);
  const without = (negativePrompt) => shareDown(model, { negativePrompt });
  expect((await without('red <dress>')) - (await without('striped pullover'))).toBeGreaterThan(0.3);
  expect(Math.abs((await shareDown(model, {})) - 0.5)).toBeLessThan(0.3);
  expect(await model.sample(2, { prompt: 'red' })).toEqual(await trained.sample(2, { prompt: 'red' }));
  expect((await model.evaluate(table)).reconstructionRmse).toBeLessThan(30);
  const page = await report(fitted, table);
  expect([page.includes('red &lt;dress'), page.includes('<dress')]).toEqual([true, false]);
});

test('without condition dropout there is no guidance, and a resumed run needs the same DistilBERT', async () => {
  const settings = {
    model: { ...TINY, textEncoder: 'distilbert' },
    training: { steps: 4, conditionDropout: 0 },
  };
  const options = { kind, settings, checkpoints: memoryStore() };
  using model = (await fit(bars(), { ...options, pretrained })).model;
  expect((await model.sample(1, { prompt: 'a red dress' })).rowCount).toBe(1);
  await expect(model.sample(1, { prompt: 'a red dress', guidance: 3 })).rejects.toThrow(
    'trained without condition dropout',
  );
  const other = { ...pretrained, vocabulary: pretrained.vocabulary.with(-1, 'other') };
  await expect(fit(bars(), { ...options, pretrained: other })).rejects.toThrow('another DistilBERT');
});
