import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { compile } from '@thalweg/tensor';
import { expect } from 'vitest';

/** Holds a model's tokens and hidden states to a fixture of make_distilbert.py. Texts share padded batches. */
export function expectAsTransformers(model, fixture) {
  const { stride, cases } = JSON.parse(readFileSync(new URL(`fixtures/${fixture}`, import.meta.url), 'utf8'));
  expect(cases.map(({ text }) => model.tokenize(text))).toEqual(cases.map(({ ids }) => ids));

  const forward = compile((ids, mask) => model.forward(ids, { mask }));
  const batches = [cases.filter(({ ids }) => ids.length <= 64), cases.filter(({ ids }) => ids.length > 64)];
  const errors = batches
    .filter((batch) => batch.length > 0)
    .flatMap((batch) => {
      const length = Math.max(...batch.map(({ ids }) => ids.length));
      const padded = (value) => batch.map(({ ids }) => Array.from({ length }, (_, i) => value(ids[i])));
      const hidden = tf.tidy(() =>
        forward(
          tf.tensor(
            padded((id) => id ?? 0),
            undefined,
            'int32',
          ),
          tf.tensor(padded((id) => id !== undefined)),
        ).arraySync(),
      );
      return batch.flatMap(({ states }, row) =>
        Object.entries(states).flatMap(([token, values]) =>
          values.map((value, i) => Math.abs(hidden[row][token][i * stride] - value)),
        ),
      );
    });
  expect(errors.length).toBeGreaterThan(200);
  expect(Math.max(...errors)).toBeLessThan(1e-4);
}
