import { formatConfigYaml, parseConfig } from '@thalweg/config';
import { expect, test } from 'vitest';
import { fit, modelKinds, resolveRunConfig, runConfigJsonSchema } from '../src';
import { noise, quick, tableOf } from './support';

function resolve(text) {
  const warnings = [];
  const onNotice = (message) => warnings.push(message);
  return { ...resolveRunConfig(parseConfig(text, { name: 'run.yaml' }), { onNotice }), warnings };
}

test.each([
  ['', 'ebm'],
  ['target: y', 'kan'],
  ['model: MLP', 'mlp'],
  ['model_cfg: {model_class: mlp}', 'mlp'],
])('%j is a run of kind %s', (text, kind) => {
  expect(resolve(text).options.kind).toBe(kind);
});

test.each(modelKinds)(
  'the record of a run of kind %s resolves to the same options, without a warning',
  (kind) => {
    const { options, record } = resolve(`kind: ${kind}\ntrack_carbon: true\ntraining: {optimizer: sgd}`);
    expect(resolve(formatConfigYaml(record))).toMatchObject({ options, warnings: [] });
    expect(runConfigJsonSchema().anyOf.map(({ title }) => title)).toContain(kind);
  },
);

test("epochs replace a kind's own steps, and give way to the user's", () => {
  expect(resolve('training: {num_epochs: 3}').options.settings.training).toMatchObject({
    steps: null,
    numEpochs: 3,
  });
  const { options, warnings } = resolve('training: {num_epochs: 3, steps: 9}');
  expect(options.settings.training.steps).toBe(9);
  expect(warnings).toEqual([expect.stringContaining('training.numEpochs has no effect')]);
});

test('evaluation without test rows gets a warning', () => {
  expect(resolve('evaluation: {metrics: [rmse]}').warnings).toEqual([
    expect.stringContaining('data.testSplit'),
  ]);
});

test.each([
  ['model: {use_batch_norm: true}', 'run.yaml:1: model.use_batch_norm cannot be used'],
  ['target: y\nmodel: {parameters: {components: 3}}', 'run.yaml:2: there is no setting model.components'],
  ['newer: 1\nformat: 2', 'run.yaml:2: format must be 1'],
])('%j is refused', (text, message) => {
  expect(() => resolve(text)).toThrow(message);
});

test.each([undefined, 'y'])('with the target %s, the splits decide which rows are seen', async (target) => {
  const data = { testSplit: 0.2, validationSplit: 0.25 };
  const settings = {
    model: target ? {} : quick.model,
    training: quick.training,
    data,
    evaluation: { numEvalSamples: 15 },
  };
  const { model, evaluation } = await fit(tableOf({ x: noise(1, 100), y: noise(2, 100) }), {
    target,
    settings,
  });
  expect(model.summary).toMatchObject({ rows: 80, validationRows: 20 });
  expect(evaluation.rows.rowCount).toBe(15);
  expect(evaluation.metrics).toEqual(await model.evaluate(evaluation.rows));
  model.dispose();
});
