// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { scratchRuns } from './runs.js';

const { cwd, fit } = scratchRuns();

const read = (path) => readFileSync(join(cwd, path), 'latin1');
const write = (path, lines) => writeFileSync(join(cwd, path), lines.join('\n'));

test('config.yaml reproduces a run, and neither its secret nor its logging reaches the model', async () => {
  const heard = [];
  const server = createServer((request, response) => {
    heard.push(request.headers.authorization);
    response.writeHead(403).end('{}');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  vi.stubEnv('THALWEG_TEST_TOKEN', 'hunter2');
  vi.stubEnv('THALWEG_TEST_SEED', '7');
  write('base.yaml', [
    'target: y',
    'model: {hidden_dims: [8]}',
    'data: {pin_memory: true, test_split: 0.25}',
  ]);
  write('run.yaml', [
    'extends: base.yaml',
    'seed: ${oc.env:THALWEG_TEST_SEED,0}',
    'evaluation: {metrics: [rmse], save_predictions: true}',
    'training:',
    '  num_epochs: 4',
    `  mlflow_uri: http://me:\${env:THALWEG_TEST_TOKEN}@127.0.0.1:${server.address().port}`,
  ]);

  const first = await fit('--out a --config run.yaml --set training.batch_size=16 --delimiter , --target x');
  expect(first.code, first.stderr).toBe(0);
  expect(first.stderr.match(/.*has no effect.*/g)).toEqual([
    expect.stringContaining('base.yaml:3: data.pinMemory'),
  ]);
  expect(heard).toContain(`Basic ${btoa('me:hunter2')}`);
  const files = readdirSync(join(cwd, 'a'), { recursive: true }).map((name) => join('a', name));
  const contents = files.filter((path) => statSync(join(cwd, path)).isFile()).map(read);
  expect([first.stderr, ...contents].filter((text) => text.includes('hunter2'))).toEqual([]);
  expect(parse(read('a/config.yaml'))).toMatchObject({
    format: 1,
    seed: 7,
    target: 'x',
    reader: { delimiter: ',' },
  });
  expect(Object.keys(JSON.parse(read('a/evaluation/metrics.json')))).toEqual(['rmse']);
  expect(read('a/evaluation/predictions.csv')).toMatch(/^x,y,prediction/);

  vi.unstubAllEnvs();
  const elsewhere = [
    'mlflowUri=null',
    'checkpointDir=kept',
    'logFrequency=3',
    'saveFrequency=5',
    'name=again',
  ];
  const second = await fit(
    `--out b --config a/config.yaml ${elsewhere.map((text) => `--set training.${text}`).join(' ')}`,
  );
  expect(second.stderr).not.toContain('has no effect');
  expect(read('b/model.safetensors')).toBe(read('a/model.safetensors'));
});

test('a slip in a file is refused with its line, before anything is written', async () => {
  write('slip.yaml', ['training:', '  batch_sise: 8']);
  const { code, stderr } = await fit('--out never --config slip.yaml');
  expect(stderr).toBe(
    'error: slip.yaml:2: there is no setting training.batch_sise. Did you mean training.batch_size?\n',
  );
  expect(code).toBe(2);
  expect(existsSync(join(cwd, 'never'))).toBe(false);
});
