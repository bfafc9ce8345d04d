// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import { expect, test } from 'vitest';
import {
  dataSchema,
  evaluationSchema,
  experimentSchema,
  formatConfigYaml,
  mergeConfig,
  modelSchema,
  optimizerSchema,
  parseConfig,
  parseOverrides,
  pickRoles,
  resolveConfig,
  schedulerSchema,
  trainingSchema,
} from '../src';
import { experiment } from './support';

function resolve(text, { env = {}, set = [] } = {}) {
  const warnings = [];
  const source = [experiment, parseConfig(text, { name: 'run.yaml' }), ...parseOverrides(set)];
  const onNotice = (message) => warnings.push(message);
  return { ...resolveConfig(experimentSchema, source, { env, onNotice }), warnings };
}

test.each([
  [
    modelSchema,
    experiment.model,
    { hiddenDims: [128, 256, 512], activation: 'gelu', dropoutRate: 0.1, version: '1.0.0' },
  ],
  [
    optimizerSchema,
    experiment.training.optimizer,
    { beta1: 0.9, beta2: 0.999, eps: 1e-8, gradientClipNorm: null },
  ],
  [
    schedulerSchema,
    { scheduler_type: 'one_cycle' },
    { schedulerType: 'oneCycle', warmupSteps: 0, minLrRatio: 0 },
  ],
  [
    trainingSchema,
    experiment.training,
    { batchSize: 32, numEpochs: 100, gradientClipNorm: 1, scheduler: null },
  ],
  [dataSchema, experiment.data, { dataDir: './data', split: 'train', numWorkers: 4, pinMemory: true }],
  [evaluationSchema, { metrics: ['rmse'] }, { evalBatchSize: 32, saveMetrics: true, savePredictions: false }],
  [experimentSchema, experiment, { seed: 42, deterministic: true, trackCarbon: false, evaluation: null }],
])('schema %# fills in its defaults', (schema, given, defaults) => {
  expect(resolveConfig(schema, given).config).toMatchObject(defaults);
});

test('layers merge deeply whatever their spelling, and the keys of mappings keep theirs', () => {
  const text = `
training_cfg: {batch_size: 8, optimizer: {type: AdamW, weight_decay: 0.1}}
model: {activation: swish, hidden_dims: [4, 4], parameters: {kl_weight: 0.5, beta: 1}}`;
  const set = ['training.batchSize=16', 'model.parameters.beta=2', 'model.hiddenDims=[3]', 'name=2024'];
  const { config } = resolve(text, { set });
  expect(config.training).toMatchObject({
    batchSize: 16,
    optimizer: { optimizerType: 'adamw', learningRate: 0.01 },
  });
  expect(config.model).toMatchObject({
    activation: 'silu',
    hiddenDims: [3],
    parameters: { kl_weight: 0.5, beta: 2 },
  });
  expect(config.name).toBe('2024');
  expect(Object.isFrozen(config.model.hiddenDims)).toBe(true);
});

test('a field decides whether digits are a number or text', () => {
  const { config } = resolve('version: 1.10\ntags: [007]\nseed: "3"\ntraining: {steps: 10_000}', {
    set: ['name=1e3'],
  });
  expect(config).toMatchObject({
    version: '1.10',
    tags: ['007'],
    name: '1e3',
    seed: 3,
    training: { steps: 10000 },
  });
});

test('true and false switch an optional section', () => {
  const { training } = resolve('training: {early_stopping: true, scheduler: false}').config;
  expect(training).toMatchObject({ earlyStopping: { patience: 5 }, scheduler: null });
});

test.each(['sgd', '{name: sgd}', '{type: sgd}'])('optimizer: %s picks the optimiser', (text) => {
  expect(resolve(`training: {optimizer: ${text}}`).config.training.optimizer.optimizerType).toBe('sgd');
});

test.each([
  [
    'training:\n  batch_sise: 8',
    'run.yaml:2: there is no setting training.batch_sise. Did you mean training.batch_size?',
  ],
  [
    '\nlearningRate: 1',
    'run.yaml:2: there is no setting learningRate. Did you mean training.optimizer.learningRate?',
  ],
  [
    'model:\n  activation: rellu',
    /run.yaml:2: model.activation must be one of .*"rellu". Did you mean relu\?/,
  ],
  ['model:\n\n  hidden_dims: [4, 0]', 'run.yaml:3: model.hiddenDims must be a list of widths'],
  ['training: {batchSize: 1, batch_size: 2}', 'sets batchSize a second time'],
  ['evaluation: {}', 'run.yaml:1: evaluation.metrics is missing'],
  ['training: {lr: 1}', 'Did you mean training.optimizer.learningRate?'],
  ['format: 2', 'a newer Thalweg'],
  ['name: ${env:NOPE}', 'run.yaml:1: name needs the environment variable NOPE'],
  ['name: ${model.name}', 'is not ${env:NAME}'],
  ['name: ${env:constructor}', 'which is not set'],
])('%j is refused with its place', (text, message) => {
  expect(() => resolve(text)).toThrow(message);
});

test.each(['steps', 'a=', '=1', 'a..b=1', 'model.hiddenDims=[1,'])('--set %s is refused', (text) => {
  expect(() => parseOverrides([text])).toThrow('--set');
});

test('each field without effect gets one line, and only when it is given', () => {
  expect(resolve('').warnings).toEqual([]);
  const { warnings, config } = resolve(
    'data: {pin_memory: true}\ntrack_carbon: true\ntraining:\n  use_wandb: true\n  optimizer: {momentum: 0.9}',
  );
  expect(warnings.map((line) => line.split(' has no effect: ')[0]).sort()).toEqual([
    'run.yaml:1: data.pinMemory',
    'run.yaml:2: trackCarbon',
    'run.yaml:4: training.useWandb',
    'run.yaml:5: training.optimizer.momentum',
  ]);
  expect(config.training.optimizer.momentum).toBe(0);
});

test.each([
  ['${env:A}/x', '007/x'],
  ['${env:A}', '007'],
  ['${oc.env:B,./data}', './data'],
  ["${oc.env:B, 'a,}b'}", 'a,}b'],
  ['${env:B,${env:A}}', '007'],
  ['${env:A,${env:B}}', '007'],
  ['${env:LOOP}', '${env:A}'],
  ['\\${env:A}', '${env:A}'],
  ['C:\\\\${env:A}', 'C:\\007'],
])('%s reads as %s', (text, value) => {
  expect(resolve(`name: ${text}`, { env: { A: '007', LOOP: '${env:A}' } }).config.name).toBe(value);
});

test('the environment gives numbers and lists, and is not asked for what is overridden', () => {
  const text = 'seed: ${env:UNSET}\nmodel: {hidden_dims: [${env:W}, ${env:V,2}], input_dim: "${env:D}"}';
  const { config } = resolve(text, { env: { W: '7', D: '[2, 3]' }, set: ['seed=1'] });
  expect(config).toMatchObject({ seed: 1, model: { hiddenDims: [7, 2], inputDim: [2, 3] } });
});

test('a secret is in no message, record or result, and the record resolves to the same settings', () => {
  const env = { SECRET: 'hunter2', N: '5' };
  expect(() => resolve('seed: ${env:SECRET}', { env })).toThrow(/got another value from \$\{env:SECRET\}\.$/);
  const text =
    'seed: ${env:N}\nmetadata: {key: "${env:SECRET}"}\ntraining: {checkpoint_dir: "/${env:SECRET}"}';
  const { config, record } = resolve(text, { env });
  expect(config.training.checkpointDir).toBe('/hunter2');
  expect(
    formatConfigYaml(record) + JSON.stringify(pickRoles(experimentSchema, config, ['result'])),
  ).not.toContain('hunter2');
  expect(resolve(formatConfigYaml(record), { env: { SECRET: 'hunter2' } })).toMatchObject({
    config,
    warnings: [],
  });
});

test('prototype keys change nothing', () => {
  const set = ['metadata.__proto__.polluted=1', 'metadata.constructor.prototype.polluted=1'];
  const { config } = resolve('metadata: {__proto__: {polluted: 1}}', { set });
  const merged = mergeConfig({}, JSON.parse('{"__proto__": {"polluted": 1}}'));
  for (const object of [{}, config.metadata, merged]) expect(object.polluted).toBeUndefined();
  for (const key of ['__proto__', 'constructor', 'toString'])
    expect(() => resolve(`${key}: {seed: 1}`)).toThrow(`there is no setting ${key}`);
});
