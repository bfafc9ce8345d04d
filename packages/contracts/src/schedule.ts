import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { Schedule } from '@thalweg/core';
import { requireFinite } from '@thalweg/core/internal';
import { compile } from '@thalweg/tensor';
import { tunable } from '@thalweg/tensor/internal';
import { type Contract, contract, expectClose } from './checks.js';

const STEPS = [0, 1, 2, 3, 5, 10, 100, 2 ** 31 - 1];

export function scheduleContract(schedule: Schedule): Contract {
  const valuesAt = (steps: number[]): number[] => steps.map((step) => schedule(step));
  return contract({
    'is finite at every step': () => assert.ok(valuesAt(STEPS).every(Number.isFinite)),
    'depends on the step alone': () =>
      assert.deepEqual(valuesAt(STEPS), valuesAt(STEPS.toReversed()).toReversed()),
    'is read afresh by a compiled function': () => {
      const valueAt = compile(tunable('contract', 'schedule', schedule, requireFinite));
      const values = STEPS.map((step) => valueAt(tf.scalar(step, 'int32')));
      expectClose(values, valuesAt(STEPS), 1e-7);
    },
  });
}
