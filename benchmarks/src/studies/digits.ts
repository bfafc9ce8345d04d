// Accuracy on held-out handwritten digits. Any setting is chosen on validation rows.
// node benchmarks/dist/studies/digits.js DIGITS.csv
import * as tf from '@tensorflow/tfjs-core';
import {
  bernoulliUnits,
  dataChains,
  fitLogisticRegression,
  fitRbm,
  rbm,
  truncatedExponentialUnits,
} from '@thalweg/boltzmann';
import type { Column, Table } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { fit } from '@thalweg/estimators';
import { cosineRamp } from '@thalweg/schedulers';
import { init, key } from '@thalweg/tensor';
import { adam } from '@thalweg/train';

const [PIXELS, BRIGHTEST, BATCH_SIZE, EPOCHS] = [64, 16, 32, 60];
const [TEST, VALIDATION, FOLDS] = [0, 1, 5];
const UNITS = { bernoulliUnits, truncatedExponentialUnits };
const PENALTIES = [1e-3, 1e-4, 1e-5];

await init({ threads: 1 });
const digits = await readTable(process.argv[2]);
const target = digits.columns[PIXELS].name;

/** The rows of some of five folds, which a multiplicative hash of the row's number deals out. */
function folds(keeps: (fold: number) => boolean): Table {
  const foldOf = (row: number): number => Math.floor((((row * 2654435761) % 2 ** 32) * FOLDS) / 2 ** 32);
  const columns = digits.columns.map(
    (column) => ({ ...column, values: column.values.filter((_, row) => keeps(foldOf(row))) }) as Column,
  );
  return { rowCount: columns[0].values.length, columns };
}

function examples({ columns }: Table): { pixels: tf.Tensor; labels: Float64Array } {
  const values = columns.map((column) => column.values as Float64Array);
  const pixels = tf.div(
    tf.transpose(tf.tensor2d(values.slice(0, PIXELS).map((each) => [...each]))),
    BRIGHTEST,
  );
  return { pixels, labels: values[PIXELS] };
}

/** The accuracy of logistic regression with each penalty: on an RBM's hidden means, or with no units on the pixels. */
async function accuracies(
  train: Table,
  held: Table,
  penalties: number[],
  units?: keyof typeof UNITS,
): Promise<number[]> {
  const [seen, unseen] = [examples(train), examples(held)];
  using machine =
    units && rbm({ key: key(0), visible: UNITS[units](PIXELS), hidden: 256, data: seen.pixels });
  if (machine) {
    const steps = EPOCHS * Math.ceil(train.rowCount / BATCH_SIZE);
    const optimizer = adam({ learningRate: cosineRamp({ from: 0.03, to: 0, steps }) });
    await fitRbm(machine, seen.pixels, {
      key: key(1),
      epochs: EPOCHS,
      batchSize: BATCH_SIZE,
      sampler: dataChains(),
      optimizer,
    });
  }
  const features = (pixels: tf.Tensor): tf.Tensor => machine?.hiddenMean(pixels) ?? pixels;
  const results = [];
  for (const l2 of penalties) {
    using model = await fitLogisticRegression(features(seen.pixels), seen.labels, { l2, steps: 200 });
    const guesses = tf.argMax(model.forward(features(unseen.pixels)), 1).dataSync();
    results.push(unseen.labels.filter((label, row) => label === guesses[row]).length / held.rowCount);
  }
  return results;
}

/** Prints the accuracy on the test fold, and then with the same settings on each other fold in turn. */
async function measure(
  name: string,
  accuracyOf: (seen: Table, unseen: Table) => Promise<number>,
): Promise<void> {
  const scores = [];
  for (let held = TEST; held < FOLDS; held++)
    scores.push(
      await accuracyOf(
        folds((fold) => fold !== held),
        folds((fold) => fold === held),
      ),
    );
  const [test, ...others] = scores.map((score) => score.toFixed(4));
  const mean = scores.reduce((a, b) => a + b) / FOLDS;
  console.log(`${name}: test ${test}; other folds ${others.join(', ')}; mean ${mean.toFixed(4)}`);
}

const [train, validation] = [folds((fold) => fold > VALIDATION), folds((fold) => fold === VALIDATION)];
for (const choices of [[undefined], Object.keys(UNITS) as (keyof typeof UNITS)[]]) {
  const trials = [];
  for (const units of choices) {
    const scores = await accuracies(train, validation, PENALTIES, units);
    trials.push(...scores.map((score, i) => ({ units, l2: PENALTIES[i], score })));
  }
  const { units, l2 } = trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
  await measure(
    `logistic regression on ${units ?? 'pixels'}, l2 ${l2}`,
    async (seen, unseen) => (await accuracies(seen, unseen, [l2], units))[0],
  );
}
for (const kind of ['dbn', 'rbm'] as const) {
  await measure(`${kind} with a target`, async (seen, unseen) => {
    using model = (await fit(seen, { kind, target })).model;
    return (await model.evaluate(unseen)).accuracy;
  });
}
