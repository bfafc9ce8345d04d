import * as tf from '@tensorflow/tfjs-core';
import { init } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import { mapValues } from '../src/arrays.js';
import { loadWorkload, workloadNames } from '../src/workload.js';

beforeAll(() => init({ threads: 1 }));

test.each(workloadNames())('%s runs, and gives every output that is checked', async (name) => {
  const { inputs, prepare, settings, agree, variants = {} } = await loadWorkload(name);
  const trial = prepare(
    mapValues(inputs(), ({ values, shape }) => tf.tensor(values, shape)),
    settings,
  );
  const outputs = { ...trial.run(), ...trial.inspect?.() };
  const checked = [agree, ...Object.values(variants).map((variant) => variant.agree)].flatMap(Object.keys);
  expect(new Set(Object.keys(outputs))).toEqual(new Set(checked));
  for (const values of Object.values(outputs)) {
    expect(values.every(Number.isFinite) && values.some((x) => x !== 0)).toBe(true);
  }
});
