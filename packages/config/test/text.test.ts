import { ThalwegError } from '@thalweg/core';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  configLimits,
  experimentSchema,
  formatConfigJson,
  formatConfigYaml,
  parseConfig,
  resolveConfig,
  toJsonSchema,
} from '../src';
import { experiment } from './support';

const resolve = (source) =>
  resolveConfig(experimentSchema, source, { env: { A: '1' }, onNotice() {} }).config;

const SAMPLE = `name: run # a comment
seed: \${oc.env:A,3}
metadata:
  shared: &shared {batch_size: 8}
model_cfg: {model_class: vae, input_dim: [28, 28], activation: leaky_relu}
training:
  <<: *shared
  optimizer:
    optimizer_type: adamw
    learning_rate: 1e-3
  scheduler: one_cycle
data: {dataset_name: "rings"}
`;

test.each([formatConfigYaml, formatConfigJson])('%o round-trips any text', (write) => {
  const pieces = [
    '${',
    'env:A',
    '}',
    '\\',
    ',',
    '\n',
    '\r',
    ' ',
    '#',
    ': ',
    '"',
    "'",
    'é',
    '1',
    'null',
    '<<',
    '\0',
  ];
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 });
  const metadata = fc.dictionary(text, fc.oneof(text, fc.integer(), fc.array(text)), { maxKeys: 3 });
  const property = fc.property(text, metadata, (name, metadata) => {
    const config = resolve({ ...experiment, name, metadata });
    expect(resolve(parseConfig(write(config)))).toEqual(config);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('merge keys and aliases are followed', () => {
  expect(resolve(parseConfig(SAMPLE))).toMatchObject({ seed: 1, training: { batchSize: 8 } });
});

const doubling = Array.from({ length: 30 }, (_, i) => `k${i + 1}: &k${i + 1} [*k${i}, *k${i}]`).join('\n');

test.each([
  ['size', `a: ${'x'.repeat(configLimits.size)}`, 'at most 256 KiB'],
  ['brackets', `a: ${'['.repeat(100_000)}`, '32 levels'],
  ['dashes', `a:\n${'- '.repeat(100_000)}`, '32 levels'],
  ['aliases', `k0: &k0 1\n${doubling}`, 'more than 100 times'],
  ['an alias of itself', 'a: &a [*a]', 'contain themselves'],
  ['a merge of itself', 'a: &a {<<: *a}', 'more than 100 times'],
  ['values', `a: &a [${'1,'.repeat(1000)}]\nb: [${'*a,'.repeat(30)}]`, 'more than 20000 values'],
  ['repeated text', `a: &a ${'x'.repeat(100_000)}\nb: [*a, *a]`, 'with its aliases expanded'],
  ['a tag', 'a: !!python/object/apply:math.sqrt [4]', 'plain data only'],
  ['a repeated key', 'a: 1\na: 2', 'config:2: a is set twice'],
  ['tabs', 'a:\n\tb: 1', 'Indent with spaces'],
  ['two documents', 'a: 1\n---\nb: 1', 'several documents'],
  ['a fence', '```yaml\na: 1\n```', 'config:1: this is a Markdown fence'],
  ['a no-break space', 'a:\u00a01\nb: 2', 'no-break space'],
  ['a table', 'x,y\n1,2', 'got plain text'],
])('refuses %s', (_, text, message) => {
  expect(() => parseConfig(text)).toThrow(message);
});

test('a mutated file resolves or gets a ThalwegError', () => {
  const edit = fc.tuple(
    fc.nat(SAMPLE.length),
    fc.nat(6),
    fc.string({ unit: fc.constantFrom(...SAMPLE, ...'!|>?%-\\\t'), maxLength: 3 }),
  );
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    const text = edits.reduce((now, [at, cut, put]) => now.slice(0, at) + put + now.slice(at + cut), SAMPLE);
    try {
      resolve(parseConfig(text));
    } catch (error) {
      expect(error).toBeInstanceOf(ThalwegError);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 400 });
});

test('the JSON Schema takes what the reader takes, and marks slips', () => {
  const holds = new Ajv({ allowUnionTypes: true }).compile(toJsonSchema(experimentSchema));
  for (const good of [parseConfig(SAMPLE).values, resolve(experiment), { extends: ['a.yaml'], seed: 1 }])
    expect(holds(good), JSON.stringify(holds.errors)).toBe(true);
  for (const bad of [{ sead: 1 }, { training: { batch_size: 0 } }, { model: { activation: 'rellu' } }])
    expect(holds(bad)).toBe(false);
});
