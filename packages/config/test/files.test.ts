import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createComponentRegistry, createConfigRegistry, resolveConfig, trainingSchema } from '../src';
import { readConfig, readConfigFolder } from '../src/node';

const root = mkdtempSync(join(tmpdir(), 'thalweg-config-'));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test("extends follows paths from each file's folder, later files win, and a value keeps its place", async () => {
  const folder = folderOf({
    'run.yaml': 'extends: [bases/a.yaml, bases/b.json]\nsteps: 3',
    'bases/a.yaml': 'extends: root.yaml\nbatch_size: 1\nsteps: 1',
    'bases/b.json': '{\n\t"batchSize": 2\n}',
    'bases/root.yaml': 'optimizer: {optimizer_type: sgd, lr: 0.5}',
  });
  const { config, originOf } = resolveConfig(trainingSchema, await readConfig(join(folder, 'run.yaml')));
  expect(config).toMatchObject({ steps: 3, batchSize: 2, optimizer: { learningRate: 0.5 } });
  expect(originOf('batchSize')).toBe(`${join(folder, 'bases/b.json')}:2`);
});

test('cycles, missing files and files past the limits are refused', async () => {
  const folder = folderOf({
    'a.yaml': 'extends: b.yaml',
    'b.yaml': 'extends: again/a.yaml',
    'lost.yaml': '\nextends: nowhere.yaml',
    'empty.yaml': '',
    'many.yaml': `extends: [${'empty.yaml,'.repeat(40)}]`,
    'large.yaml': '#'.repeat(300_000),
    'latin.yaml': Buffer.from('steps: 1\nname: café', 'latin1'),
  });
  symlinkSync('.', join(folder, 'again'));
  const read = (name) => expect(readConfig(join(folder, name))).rejects;
  await read('a.yaml').toThrow(/b.yaml:1: extends goes round in a cycle: .*a.yaml → .*b.yaml → .*a.yaml/);
  await read('lost.yaml').toThrow(/lost.yaml:2: Cannot read .*nowhere.yaml: it does not exist/);
  await read('many.yaml').toThrow('more than 32 files');
  await read('large.yaml').toThrow('at most 256 KiB');
  await read('latin.yaml').toThrow('latin.yaml:2: this is not UTF-8');
  await read('.').toThrow('it is a folder');
});

const TEXT = 'name: café\nsteps: 3\n';

test.each([
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['unmarked big-endian UTF-16', Buffer.from(TEXT, 'utf16le').swap16()],
  ['a Latin-1 comment', Buffer.concat([Buffer.from('# été\n', 'latin1'), Buffer.from(TEXT)])],
])('a file with %s reads as the clean one', async (_, content) => {
  const [layer] = await readConfig(join(folderOf({ 'a.yaml': content }), 'a.yaml'));
  expect(layer.values).toEqual({ name: 'café', steps: 3 });
});

test('a folder fills a registry, in which an experiment names its parts', async () => {
  const registry = createConfigRegistry();
  const folder = folderOf({
    'base.yaml': 'model_class: vae\nhidden_dims: [8]',
    'model_small.yaml': 'extends: base.yaml\nname: small\ninput_dim: 4',
    'model_wide.yaml': 'extends: model_small.yaml\nhidden_dims: [99]',
    'slow.json': '{"type": "optimizer", "optimizer_type": "sgd", "learning_rate": 0.1}',
    'training_a.yaml': 'optimizer: slow',
    'eval_a.yaml': 'metrics: [rmse]',
    'experiment_a.yaml':
      'model_cfg: small\ntraining_cfg: training_a\neval_cfg: eval_a\ndata_cfg: {dataset_name: x}',
    'notes.txt': 'passed over',
  });
  await readConfigFolder(registry, folder);
  expect(registry.list('model')).toEqual(['model/model_wide', 'model/small']);
  expect(registry.get('experiment', 'experiment_a')).toMatchObject({
    model: { hiddenDims: [8] },
    training: { optimizer: { optimizerType: 'sgd' } },
    evaluation: { metrics: ['rmse'] },
  });
  expect(registry.fromTemplate('model', 'base', { inputDim: 2 })).toMatchObject({
    hiddenDims: [8],
    inputDim: 2,
  });
  expect(() => registry.get('model', 'smal')).toThrow('Did you mean model/small?');
  expect(() => registry.register('model', registry.get('model', 'small'))).toThrow('already registered');
});

test('components are built by registered name alone', () => {
  const models = createComponentRegistry('modelClass', { betaVae: ({ inputDim }) => inputDim * 2 });
  expect(models.build({ modelClass: 'beta_vae', inputDim: 4 })).toBe(8);
  expect(() => models.build({ modelClass: 'betaVea' })).toThrow('Did you mean betaVae?');
  expect(() => models.build({ modelClass: 'constructor' })).toThrow('must be one of [betaVae]');
  expect(() => models.register('BetaVAE', () => 0)).toThrow('not taken');
});
