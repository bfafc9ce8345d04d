import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import type { Module, NamedTensors, Optimizer } from '@thalweg/core';
import { mlp } from '@thalweg/layers';
import { key } from '@thalweg/tensor';
import * as training from '@thalweg/train';
import * as files from '@thalweg/train/node';
import { mapValues } from '../../arrays.js';
import type { Call, Scale } from '../component.js';
import { draws, HIDDEN, rows } from '../inputs.js';
import { type Applied, applied, directFamily, tensorFamily } from '../mechanisms.js';

function network({ dim }: Scale, hidden = HIDDEN): Module {
  return mlp({ key: key(0), inputs: dim, hidden, outputs: 1 });
}

const update =
  (build: () => Optimizer) =>
  (scale: Scale): Applied => {
    const optimizer = build();
    const weights = mapValues(network(scale).parameters, ({ shape }) => draws(shape));
    const gradients = mapValues(weights, ({ shape }) => draws(shape, 2));
    const run = (slopes: NamedTensors, state: unknown, at: NamedTensors): unknown =>
      optimizer.update(slopes, state, at);
    return applied(run, gradients, optimizer.init(weights), weights);
  };

function residuals({ forward }: Module, x: tf.Tensor): tf.Tensor {
  return tf.sub(forward(x), tf.mean(tf.sin(x), -1, true));
}

function trainerOf(model: Module): training.Trainer {
  const objective = (_: unknown, x: tf.Tensor): tf.Tensor => tf.mean(tf.square(residuals(model, x)));
  return training.createTrainer({
    parameters: model.parameters,
    objective,
    optimizer: training.adam(),
    key: key(1),
  });
}

/** Each call begins from the same weights. */
function afresh({ parameters }: Module, call: Call): Call {
  const first = mapValues(parameters, (variable) => variable.clone());
  return () => {
    for (const [name, value] of Object.entries(first)) parameters[name].assign(value);
    return call();
  };
}

type Extras = Pick<training.TrainOptions<tf.Tensor>, 'callbacks' | 'checkpoints' | 'saveEvery'>;

const loop =
  (extras: (folder: string) => Extras) =>
  (scale: Scale, folder: string): Call => {
    const trainer = trainerOf(network(scale));
    const data = rows({ ...scale, batch: 8 * scale.batch });
    const batches = training.minibatches(data, { key: key(2), batchSize: scale.batch });
    let runs = 0;
    return async () => {
      const steps = trainer.stepsDone + scale.steps;
      await training.train(trainer, { batches, steps, ...extras(join(folder, String(runs++))) });
      return trainer.stepsDone;
    };
  };

const validation = (): training.Callback =>
  training.validation({ every: 10, evaluate: () => ({ validationLoss: 1 }) });
const watched = (callback: () => training.Callback) =>
  loop(() => ({ callbacks: [validation(), callback()] }));
const saved = (store: (folder: string) => training.CheckpointStore) =>
  loop((folder) => ({ checkpoints: training.createCheckpoints(store(folder)), saveEvery: 50 }));

const logging =
  (open: (path: string) => training.Logger) =>
  ({ batch, steps }: Scale, folder: string): Call =>
  async () => {
    const logger = open(join(folder, 'log'));
    for (let step = 1; step <= (batch / 64) * steps; step++)
      logger.log(step, { loss: 1 / step, accuracy: 0.5 });
    await logger.close();
    return steps;
  };

export default [
  ...tensorFamily(
    {
      package: 'train',
      family: 'optimisers',
      work: 'one update of the weights of a `dim`-128-128-1 network',
      linearIn: [],
    },
    {
      sgd: update(() => training.sgd({ momentum: 0.9 })),
      adagrad: update(training.adagrad),
      rmsProp: update(training.rmsProp),
      adam: update(training.adam),
      adamW: update(training.adamW),
      nAdam: update(training.nAdam),
      rAdam: update(training.rAdam),
      lamb: update(training.lamb),
      clipByNorm: update(() => training.clipByNorm(1)),
      clipByValue: update(() => training.clipByValue(1)),
      clipParameters: update(() => training.clipParameters(1)),
      chain: update(() => training.chain(training.clipByNorm(1), training.adam())),
      accumulate: update(() => training.accumulate(training.adam(), { steps: 4 })),
      freeze: update(() => training.freeze(training.adam(), (name) => name.endsWith('bias'))),
    },
  ),
  ...directFamily(
    {
      package: 'train',
      family: 'full-batch optimisers',
      work: '`steps`/10 steps for a `dim`-4-1 network on `batch` rows',
    },
    'compiled',
    {
      lbfgs(scale) {
        const [model, x] = [network(scale, [4]), rows(scale)];
        const options = { parameters: model.parameters, steps: scale.steps / 10 };
        return afresh(model, () => training.lbfgs(() => tf.mean(tf.square(residuals(model, x))), options));
      },
      levenbergMarquardt(scale) {
        const model = network(scale, [4]);
        const options = { parameters: model.parameters, data: rows(scale), steps: scale.steps / 10 };
        return afresh(model, () => training.levenbergMarquardt((x) => residuals(model, x), options));
      },
    },
  ),
  ...directFamily(
    {
      package: 'train',
      family: 'training loop',
      work: '`steps` steps of Adam on a `dim`-128-128-1 network, with `batch` rows each',
      through: ['createTrainer', 'minibatches', 'createCheckpoints'],
      main: ['train'],
      linearIn: ['batch', 'steps'],
    },
    'compiled',
    {
      train: loop(() => ({})),
      validation: loop(() => ({ callbacks: [validation()] })),
      averageWeights: watched(training.averageWeights),
      bestWeights: watched(training.bestWeights),
      bestCheckpoints: watched(training.bestCheckpoints),
      earlyStopping: watched(() => training.earlyStopping({ patience: 1000 })),
      reduceOnPlateau: watched(() => training.reduceOnPlateau({ patience: 2 })),
      resetOptimizer: watched(() => training.resetOptimizer({ afterStep: 10 })),
      memoryStore: saved(training.memoryStore),
      folderStore: saved(files.folderStore),
    },
  ),
  ...directFamily(
    { package: 'train', family: 'loggers', work: '`steps` × `batch`/64 records to a file' },
    'plain',
    {
      jsonLinesLogger: logging((path) => files.jsonLinesLogger(path)),
      tensorBoardLogger: logging((path) => files.tensorBoardLogger(path)),
    },
  ),
];
