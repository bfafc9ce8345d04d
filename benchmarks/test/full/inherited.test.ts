import * as tf from '@tensorflow/tfjs-core';
import { fit, modelKinds } from '@thalweg/estimators';
import { compile, init } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import { IMAGE_KINDS, LESSONS, pictures } from '../../src/components/kinds.js';
import { record } from '../../src/profiler/record.js';

const STEPS = 12;
const SCALE = { batch: 16, dim: 8 };

beforeAll(() => init({ threads: 1 }));

/**
 * The inherited kernels that run inside a plan before the last step, or between steps three times in a row. Those that
 * only make a constant while a step is traced do neither.
 */
async function inheritedInSteps(train) {
  const ends = [];
  const { spans } = await record(() => train(() => ends.push(performance.now())));
  expect(ends.length).toBeGreaterThanOrEqual(STEPS);
  const [plans, inherited] = ['plan', 'inherited'].map((kind) =>
    spans.filter(({ work, endMs }) => work.kind === kind && endMs <= ends.at(-1)),
  );
  expect(plans.length).toBeGreaterThan(0);
  const stepOf = ({ endMs }) => ends.findIndex((end) => end >= endMs);
  const isIn = (name, step) => inherited.some((span) => span.work.name === name && stepOf(span) === step);
  const isPerStep = (span) =>
    plans.some(({ startMs, endMs }) => startMs <= span.startMs && span.endMs <= endMs) ||
    [1, 2].every((later) => isIn(span.work.name, stepOf(span) + later));
  return [...new Set(inherited.filter(isPerStep).map(({ work }) => work.name))];
}

test.each([
  ['compiled', compile(tf.localResponseNormalization)],
  ['eager', tf.localResponseNormalization],
])('the check finds an inherited kernel in a step that is %s', async (_, step) => {
  const other = compile(tf.neg);
  const train = (onStep) => {
    for (let done = 0; done < STEPS; done++) onStep(tf.tidy(() => other(step(tf.ones([1, 1, 4])))));
  };
  expect(await inheritedInSteps(train)).toEqual(['LRN']);
});

test.each([
  ...modelKinds.map((kind) => [kind, 'its usual data', LESSONS[kind]]),
  ...IMAGE_KINDS.map((kind) => [kind, 'images', pictures]),
])('the training step of a default %s on %s has no inherited kernel', async (kind, _, lesson) => {
  const { table, target } = lesson(SCALE);
  const train = async (log) => {
    const loggers = [{ log, close: async () => {} }];
    (await fit(table, { kind, target, loggers, settings: { training: { steps: STEPS } } })).model.dispose();
  };
  expect(await inheritedInSteps(train)).toEqual([]);
});
