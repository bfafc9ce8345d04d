import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import * as tf from '@tensorflow/tfjs-core';
import { tableFromRecords } from '@thalweg/data';
import { init, key } from '@thalweg/tensor';
import { memoryStore } from '@thalweg/train';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fit, inspectCheckpoints, modelKinds } from '../src/index.js';
import { kinds } from '../src/kinds.js';
import { resolveSettings } from '../src/resolve-settings.js';
import { trainModel } from '../src/training/train-model.js';
import { strokes } from './conv-kan-support.js';
import { boxes } from './point-cloud-support.js';
import { helices } from './protein-support.js';
import { ring, rowsOf, tableOf, valuesOf } from './support.js';

await init();

/** Trains a and b from 0 on the loss −3a − 4b, whose gradient has length 5. By default it is SGD at rate 1. */
async function climb(training, { validate, loss = (x) => x } = {}) {
  const [a, b] = [tf.variable(tf.scalar(0)), tf.variable(tf.scalar(0))];
  const optimizer = { optimizerType: 'sgd', learningRate: 1, ...training.optimizer };
  const given = { training: { steps: 4, scheduler: null, ...training, optimizer } };
  const trained = await trainModel(
    { settings: resolveSettings('test', kinds.mlp.schema, given) },
    {
      parameters: { a, b },
      objective: () => loss(tf.add(tf.mul(a, -3), tf.mul(b, -4))),
      batches: () => null,
      rowCount: 10,
      key: key(0),
      validate: validate && (() => ({ validationLoss: validate(a.arraySync()) })),
    },
  );
  return {
    ...trained,
    ends: [a.arraySync(), b.arraySync()],
    rates: trained.history.map((row) => row.learningRate),
  };
}
const near = (values) => values.map((value) => expect.closeTo(value, 4));

describe('the training settings', () => {
  const roots = 1 + Math.SQRT1_2;
  test.each([
    [{}, [12, 16]],
    [{ steps: null, numEpochs: 2, batchSize: 4 }, [15, 20]],
    [{ gradientClipNorm: 1 }, [2.4, 3.2]],
    [{ gradientClipNorm: 2, optimizer: { gradientClipNorm: 1 } }, [2.4, 3.2]],
    [{ optimizer: { gradientClipValue: 3.5 } }, [12, 14]],
    [{ accumulationSteps: 2 }, [6, 8]],
    [{ frozenParameters: ['a'], gradientClipNorm: 1 }, [0, 4]],
    [{ weightAveraging: { decay: 1, afterStep: 1 } }, [9, 12]],
    [{ steps: 2, optimizer: { momentum: 0.5 } }, [7.5, 10]],
    [{ pretrainSteps: 2, optimizer: { momentum: 0.5 } }, [15, 20]],
    [{ steps: 1, optimizer: { momentum: 0.5, nesterov: true } }, [4.5, 6]],
    [{ steps: 2, optimizer: { weightDecay: 0.5 } }, [4.5, 6]],
    [{ steps: 1, optimizer: { optimizerType: 'adam', eps: 1 } }, [3 / 4, 4 / 5]],
    [{ steps: 2, optimizer: { optimizerType: 'adamw', weightDecay: 0.5 } }, [1.5, 1.5]],
    [{ steps: 3, optimizer: { optimizerType: 'lamb' } }, [4, 4]],
    [{ steps: 2, optimizer: { optimizerType: 'radam' } }, [6, 8]],
    [{ steps: 1, optimizer: { optimizerType: 'nadam' } }, [1.05645, 1.05645]],
    [{ steps: 1, optimizer: { optimizerType: 'rmsprop' } }, [10, 10]],
    [{ steps: 2, optimizer: { optimizerType: 'adagrad' } }, [roots, roots]],
  ])('%j ends at %j', async (training, ends) => {
    expect((await climb(training)).ends).toEqual(near(ends));
  });

  test.each([
    [{ schedulerType: 'constant', warmupSteps: 2 }, [0.01, 0.505, 1, 1]],
    [{ schedulerType: 'linear', minLrRatio: 0.2, totalSteps: 2 }, [1, 0.6, 0.2, 0.2]],
    [{ schedulerType: 'cosine' }, [1, roots / 2, 0.5, 1 - roots / 2]],
    [{ schedulerType: 'cosine', cycleLength: 2 }, [1, 0.5, 1, 0.5]],
    [{ schedulerType: 'polynomial', power: 2 }, [1, 9 / 16, 1 / 4, 1 / 16]],
    [{ schedulerType: 'exponential', decayRate: 0.25, decaySteps: 2, minLrRatio: 0.2 }, [1, 0.5, 0.25, 0.2]],
    [{ schedulerType: 'step', stepSize: 2, gamma: 0.5 }, [1, 1, 0.5, 0.5]],
    [{ schedulerType: 'multistep', milestones: [1, 3] }, [1, 0.1, 0.1, 0.01]],
    [{ schedulerType: 'cyclic', cycleLength: 4 }, [0, 0.5, 1, 0.5]],
    [{ schedulerType: 'one_cycle', totalSteps: 10 }, [0.04, 0.52, 1, (1 + Math.cos(Math.PI / 7)) / 2]],
  ])('the scheduler %j takes and logs the rates %j', async (scheduler, expected) => {
    const { rates, ends } = await climb({ scheduler });
    expect([...rates, ends[0] / 3]).toEqual(near([...expected, expected.reduce((x, y) => x + y)]));
  });

  test('the scheduler starts again after pre-training', async () => {
    const { rates } = await climb({ steps: 6, pretrainSteps: 2, scheduler: { schedulerType: 'linear' } });
    expect(rates).toEqual([1, 0.5, 1, 0.75, 0.5, 0.25]);
  });

  test('validation picks the weights, lowers the rate and stops the run', async () => {
    const watchers = { earlyStopping: { patience: 2 }, reduceOnPlateau: { patience: 1, factor: 0.5 } };
    const { history, best, ends, rates } = await climb(
      { steps: 99, validationFrequency: 2, logFrequency: 5, ...watchers },
      { validate: (a) => Math.abs(a - 13) },
    );
    expect([history.map(({ step }) => step), rates]).toEqual([
      [2, 4, 5, 6, 8],
      [1, 1, 1, 1, 0.5],
    ]);
    expect([best, ends]).toEqual([{ step: 4, measures: { validationLoss: 1 } }, [12, 16]]);
  });

  test.each([
    [{ accumulationSteps: 5 }, 'training.accumulationSteps takes a run of 5 steps'],
    [{ pretrainSteps: 4 }, 'training.pretrainSteps'],
    [{ earlyStopping: {} }, 'training.earlyStopping needs validation rows'],
    [{ frozenParameters: ['c'] }, '"c"'],
  ])('%j could have no effect, and is refused', async (training, cause) => {
    await expect(climb(training)).rejects.toThrow(cause);
  });
});

const table = ring(1, 80);

const words = tableFromRecords(
  valuesOf(table, 0).map((_, row) => ({ word: `${'ab'.repeat(1 + (row % 3))}${row % 7}` })),
);

const captioned = tableFromRecords(
  valuesOf(table, 0).map((x, row) => ({ pixel_1_1: x, pixel_1_2: -x, caption: row % 2 ? 'odd' : 'even' })),
);

/** The kinds that are fitted without a target, and what each needs. */
const UNSUPERVISED = {
  ebm: { model: { hiddenDims: [8], components: 1 } },
  rbm: { model: { hiddenDims: [8] }, data: { validationSplit: 0.2 } },
  dbn: { model: { hiddenDims: [8, 4] }, data: { validationSplit: 0.2 } },
  'conv-kan': {
    model: { channels: [2], blocks: 1, dropoutRate: 0.1 },
    data: { shape: [6, 6], augmentation: true },
    rows: strokes(1, 30),
  },
  'char-rbm': { model: { hiddenDims: [8] }, rows: words },
  vae: { model: { hiddenDims: [4] } },
  gan: { model: { hiddenDims: [4] } },
  'coupling-flow': { model: { hiddenDims: [4], layers: 1, bins: 0 } },
  flow: { model: { hiddenDims: [4] } },
  diffusion: { model: { hiddenDims: [4] } },
  'text-to-image': {
    model: { hiddenDims: [2], features: 8, heads: 1, blocks: 1, activation: 'relu' },
    data: { validationSplit: 0.2 },
    rows: captioned,
  },
  'point-cloud': {
    model: { points: 8, latentDim: 2, features: 4, blocks: 1, inducingPoints: 2, hiddenDims: [4] },
    data: { validationSplit: 0.2 },
    rows: boxes(12),
  },
  protein: {
    model: { residues: 5, features: 4, blocks: 1 },
    data: { validationSplit: 0.3 },
    rows: helices('AAAAAAA', 'KKKK', 'SSSSSS'),
  },
};

/** The model's bytes and the history of a short fit, which is aborted after the step `stopAt`. */
async function run(
  checkpoints,
  { kind = 'mlp', rows = UNSUPERVISED[kind]?.rows ?? table, training, stopAt, ...options } = {},
) {
  const [controller, notices] = [new AbortController(), []];
  const { model, history } = await fit(rows, {
    kind,
    target: UNSUPERVISED[kind] ? undefined : 'y',
    settings: {
      model: UNSUPERVISED[kind]?.model ?? { hiddenDims: [8] },
      data: UNSUPERVISED[kind]?.data ?? {},
      training: { steps: 24, batchSize: 16, ...training },
    },
    checkpoints,
    signal: controller.signal,
    onProgress: ({ phase, done }) =>
      phase === 'train' && done === stopAt && controller.abort(new Error('stopped')),
    onNotice: (message) => notices.push(message),
    ...options,
  });
  using _ = model;
  return { bytes: Buffer.from(model.save()), history, notices };
}

describe('a fit with checkpoints', () => {
  test.each(modelKinds)('of %s that is stopped gives the same bytes and history', async (kind) => {
    const training = { validationFrequency: 8, weightAveraging: {}, optimizer: { learningRate: 0.05 } };
    const [store, { bytes, history }] = [memoryStore(), await run(undefined, { kind, training })];
    const tensors = tf.memory().numTensors;
    await expect(run(store, { kind, training, stopAt: 11, memo: 'why' })).rejects.toThrow('stopped');
    expect(await inspectCheckpoints(store)).toEqual({ step: 11, memo: 'why' });
    const resumed = await run(store, { kind, training: { ...training, saveFrequency: 5 } });
    expect([resumed.bytes.equals(bytes), resumed.history]).toEqual([true, history]);
    expect(resumed.notices).toContain('Resuming from step 11.');
    expect(tf.memory().numTensors).toBe(tensors);
  });

  test('refuses other data and settings by name, and leaves the store alone', async () => {
    const store = memoryStore();
    await run(store, { training: { scheduler: null } });
    const before = await store.read(24);
    const edited = tableOf({ x: valuesOf(table, 0).with(7, 0), y: valuesOf(table, 1) });
    for (const [options, cause] of [
      [{ rows: edited }, 'the column "x" differ'],
      [{ rows: rowsOf(table, (row) => row > 0) }, 'it had 80 rows, and this has 79'],
      [{ seed: 1 }, 'seed was 0, and is now 1'],
      [{ kind: 'ebm' }, 'kind was "mlp", and is now "ebm". Give'],
      [{ target: 'x' }, 'target was "y"'],
      [{ training: {} }, 'training.scheduler.schedulerType was not set'],
      [{ training: { scheduler: null, optimizer: { lr: 1 } } }, 'training.optimizer.learningRate was'],
      [{ training: { scheduler: null, steps: 23 } }, 'training.steps must be that or more'],
    ]) {
      await expect(run(store, { training: { scheduler: null }, ...options })).rejects.toThrow(cause);
    }
    expect(await store.read(24)).toEqual(before);
  });

  test('goes on to more steps, which at a constant rate is the longer run', async () => {
    const [store, training] = [memoryStore(), { scheduler: null, validationFrequency: 4 }];
    await run(store, { training: { ...training, steps: 12 } });
    const [longer, whole] = [await run(store, { training }), await run(undefined, { training })];
    expect([longer.bytes.equals(whole.bytes), longer.history]).toEqual([true, whole.history]);
    expect(longer.notices).toContainEqual(expect.stringContaining('training.steps was 12, and is now 24'));
  });

  test('keeps the last good state when it diverges, and goes on from there at a lower rate', async () => {
    const store = memoryStore();
    const at = (learningRate) => ({ training: { scheduler: null, optimizer: { learningRate } } });
    await expect(run(store, at(1e300))).rejects.toThrow(/at step 1\b.*checkpoint of step 0.*learningRate/);
    expect((await run(store, at(0.01))).bytes.equals((await run(undefined, at(0.01))).bytes)).toBe(true);
  });

  test('keeps the best beside the newest, and leaves none behind if its input is refused', async () => {
    const [store, refused] = [memoryStore(), memoryStore()];
    const { history } = await run(store, { training: { maxCheckpoints: 1, bestCheckpoints: 3 } });
    const ranked = history
      .filter((row) => 'validationLoss' in row)
      .sort((a, b) => a.validationLoss - b.validationLoss);
    expect(new Set(await store.list())).toEqual(new Set([24, ...ranked.slice(0, 3).map(({ step }) => step)]));
    await expect(run(refused, { kind: 'ebm', training: { pretrainSteps: 99 } })).rejects.toThrow(
      'pretrainSteps',
    );
    expect(await refused.list()).toEqual([]);
  });

  test('goes on with its MLflow run', async () => {
    const requests = [];
    const server = createServer(async (request, response) => {
      requests.push({ url: request.url, ...(request.method === 'POST' && (await json(request))) });
      response.end(JSON.stringify({ experiment: { experiment_id: '1' }, run: { info: { run_id: 'r' } } }));
    });
    await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
    onTestFinished(() => server.close());
    const [store, training] = [memoryStore(), { mlflowUri: `http://127.0.0.1:${server.address().port}` }];
    await expect(run(store, { training, stopAt: 3 })).rejects.toThrow('stopped');
    await run(store, { training });
    expect(requests.filter(({ url }) => url.endsWith('runs/create'))).toHaveLength(1);
    expect(requests.flatMap(({ status = [] }) => status)).toEqual(['KILLED', 'RUNNING', 'FINISHED']);
    expect(requests.flatMap(({ params = [] }) => params)).toContainEqual({ key: 'kind', value: 'mlp' });
    expect(requests.flatMap(({ metrics = [] }) => metrics).filter(({ key }) => key === 'loss')).toHaveLength(
      24,
    );
  });
});

test('settings that need a store or a folder say so if there is none', async () => {
  const { notices } = await run(undefined, { training: { saveFrequency: 3, tensorboard: true } });
  expect(notices.join()).toMatch(/saveFrequency has no effect.*tensorboard has no effect/);
});
