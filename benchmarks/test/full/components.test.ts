import * as tf from '@tensorflow/tfjs-core';
import { flatten, init } from '@thalweg/tensor';
import { afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { SCALES } from '../../src/components/component.js';
import { loadFamilies } from '../../src/components/registry.js';
import { withFolder } from '../../src/components/run.js';

// A family shares its mechanism, so its first row stands for it in the other modes.
const cases = (await loadFamilies()).flatMap((one, at, all) =>
  one.modes.slice(0, one.family === all[at - 1]?.family ? 1 : undefined).map((mode) => [one.name, mode, one]),
);

beforeAll(() => init({ threads: 1 }));
beforeEach(() => tf.engine().startScope());
afterEach(() => {
  tf.engine().endScope();
  tf.disposeVariables();
});

test.each(cases)('%s runs at the small scale, %s', (_, mode, { prepare }) =>
  withFolder(async (folder) => {
    const call = await prepare({ scale: SCALES.small, mode, folder });
    const result = await call();
    expect(result).toBeDefined();
    const numbers =
      typeof result === 'number' ? [[result]] : flatten(result).leaves.map((leaf) => leaf.dataSync());
    expect(numbers.every((values) => values.every(Number.isFinite))).toBe(true);
  }),
);
