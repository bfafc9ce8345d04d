import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { init } from '@thalweg/tensor';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { mapValues } from '../src/arrays.js';
import { COSTS } from '../src/limits/costs.js';
import { loadWorkload, workloadNames } from '../src/workload.js';

beforeAll(() => init({ threads: 1 }));

test.each(workloadNames())('%s runs, and gives every output that is checked', async (name) => {
  const workload = await loadWorkload(name);
  const { inputs, prepare, agree, variants = {} } = workload;
  const settings = { ...workload.settings, ...workload.testSettings };
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-workload-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  workload.writeFiles?.(folder, settings);
  const trial = prepare(
    mapValues(inputs(), ({ values, shape }) => tf.tensor(values, shape)),
    settings,
    folder,
  );
  const outputs = { ...(await trial.run()), ...trial.inspect?.() };
  const checked = [agree, ...Object.values(variants).map((variant) => variant.agree)].flatMap(Object.keys);
  expect(new Set(Object.keys(outputs))).toEqual(new Set(checked));
  for (const values of Object.values(outputs)) {
    expect(values.every(Number.isFinite) && values.some((x) => x !== 0)).toBe(true);
  }
});

test('every workload has a cost, from which its limit is found', async () => {
  expect(Object.keys(COSTS).sort()).toEqual(workloadNames());
  for (const [name, cost] of Object.entries(COSTS)) {
    expect(cost((await loadWorkload(name)).settings).operations, name).toBeGreaterThan(0);
  }
});
