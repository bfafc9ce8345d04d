import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { init, key } from '@thalweg/tensor';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { createTrainer, mlflowLogger, sgd, train } from '../../src/index.js';
import { env, python } from './python.js';

await init();

const folder = mkdtempSync(join(tmpdir(), 'thalweg-mlflow-'));
let server: ChildProcess;
let url: string;

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

beforeAll(async () => {
  const port = await freePort();
  url = `http://127.0.0.1:${port}`;
  const args = `-m mlflow server --host 127.0.0.1 --port ${port} --workers 1 --backend-store-uri sqlite:///runs.db`;
  // A process group of its own, so that its workers end with it.
  server = spawn(python, args.split(' '), {
    cwd: folder,
    env: { ...env, HOME: folder, MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false' },
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let output = '';
  server.stderr.on('data', (chunk) => {
    output += chunk;
  });
  const isUp = async () => server.exitCode !== null || (await fetch(`${url}/health`)).ok;
  await vi.waitFor(isUp, { timeout: 300_000, interval: 250 });
  expect(server.exitCode, output).toBeNull();
});

afterAll(async () => {
  if (server?.exitCode === null) {
    process.kill(-server.pid, 'SIGKILL');
    await once(server, 'exit');
  }
  rmSync(folder, { recursive: true, maxRetries: 5 });
});

const get = async (endpoint, query) =>
  (await fetch(`${url}/api/2.0/mlflow/${endpoint}?${new URLSearchParams(query)}`)).json();
const runOf = async ({ runId }) => (await get('runs/get', { run_id: runId })).run;
const byKey = (pairs) => Object.fromEntries(pairs.map(({ key, value }) => [key, value]));

async function historyOf({ runId }, name) {
  const { metrics } = await get('metrics/get-history', {
    run_id: runId,
    metric_key: name,
    max_results: 10_000,
  });
  return metrics.map(({ step, value }) => [step, value]).sort(([a], [b]) => a - b);
}

async function logged(options, use, outcome = undefined) {
  const onNotice = vi.fn();
  const logger = mlflowLogger({ url, timeoutMs: 100_000, closeTimeoutMs: 300_000, onNotice, ...options });
  await use(logger);
  await logger.close(outcome);
  expect(onNotice.mock.calls).toEqual([]);
  return logger;
}

test('records a fit in a new experiment, with more values and parameters than one request holds', async () => {
  const x = tf.variable(tf.scalar(3));
  using trainer = createTrainer({
    parameters: { x },
    objective: () => tf.square(x),
    optimizer: sgd(),
    key: key(0),
  });
  const parameters = Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`model.p${i}`, String(i)]));
  const experiment = 'wells & rivers?';
  const losses = [];
  const logger = await logged({ experiment, runName: 'first', parameters, tags: { team: 'a' } }, (logger) => {
    const onStep = ({ step, loss }) => {
      losses.push([step, loss]);
      logger.log(step, { loss });
    };
    return train(trainer, { batches: () => null, steps: 1200, onStep });
  });
  expect(await historyOf(logger, 'loss')).toEqual(losses);
  const { info, data } = await runOf(logger);
  expect(info).toMatchObject({ status: 'FINISHED', run_name: 'first' });
  expect(byKey(data.params)).toEqual(parameters);
  expect(byKey(data.tags)).toMatchObject({ team: 'a' });
  expect((await get('experiments/get', { experiment_id: info.experiment_id })).experiment.name).toBe(
    experiment,
  );
});

test('awkward names and values cost no batch', async () => {
  const values = {
    'loss (€)': 1,
    '../up//x/': 2,
    größe: Number.NaN,
    big: Infinity,
    ['n'.repeat(300)]: 3,
    [`${'n'.repeat(249)}/`]: 4,
    '': 5,
  };
  const logger = await logged({ parameters: { long: 'x'.repeat(7000), empty: '' } }, (logger) =>
    logger.log(0, values),
  );
  const metrics = byKey((await runOf(logger)).data.metrics);
  expect(Object.keys(metrics)).toHaveLength(Object.keys(values).length);
  expect(metrics).toMatchObject({ 'loss ___': 1, '_/up/_/x/_': 2, größe: 'NaN' });
});

test('goes on with a run that was interrupted', async () => {
  const options = { parameters: { seed: 1 } };
  const first = await logged(options, (logger) => logger.log(1, { loss: 0.5 }), 'killed');
  expect((await runOf(first)).info.status).toBe('KILLED');
  await logged({ ...options, runId: first.runId }, (logger) => logger.log(2, { loss: 0.25 }));
  expect(await historyOf(first, 'loss')).toEqual([
    [1, 0.5],
    [2, 0.25],
  ]);
  expect((await runOf(first)).info.status).toBe('FINISHED');
});

test('fits that start together share one new experiment', async () => {
  const loggers = await Promise.all([1, 2, 3].map(() => logged({ experiment: 'sweep' }, () => {})));
  const runs = await Promise.all(loggers.map(runOf));
  expect(new Set(runs.map(({ info }) => info.experiment_id)).size).toBe(1);
});
