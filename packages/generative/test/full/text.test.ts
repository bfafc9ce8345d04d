import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { generativeModelContract, layerContract } from '@thalweg/contracts';
import { init, key } from '@thalweg/tensor';
import { describe, test } from 'vitest';
import { readDistilBert } from '../../src/node/index.js';
import { bezierVae, distilBert, distilBertEncoder, wordEncoder } from '../../src/text/index.js';
import { expectAsTransformers } from '../distilbert-cases.js';

await init({ threads: 1 });

test('the published DistilBERT gives the tokens and hidden states that transformers does', async () => {
  using model = distilBert(await readDistilBert());
  expectAsTransformers(model, 'distilbert.json');
});

const pretrained = await readDistilBert({ folder: join(import.meta.dirname, '../fixtures/tiny-distilbert') });
const onIds = {
  input: () => tf.tensor([2, 1, 0, 1, 0, 0], [2, 3], 'int32'),
  output: [2, 3, 8],
  context: () => ({ mask: tf.tensor([1, 1, 1, 1, 0, 0], [2, 3]) }),
};
const shape = [5, 6, 3];

describe.each([
  ['distilBert', layerContract(() => distilBert(pretrained), onIds)],
  [
    'wordEncoder',
    layerContract(() => wordEncoder({ key: key(0), vocabulary: ['a', 'b', 'c'], features: 8 }), onIds),
  ],
  [
    'distilBertEncoder',
    layerContract(() => distilBertEncoder({ key: key(0), pretrained, features: 4 }), {
      input: [2, 3, 8],
      output: [2, 3, 4],
    }),
  ],
  ['bezierVae', generativeModelContract(() => bezierVae({ key: key(0), shape, channels: [2, 3] }), shape)],
])('%s', (_, contract) => test.each(contract)('%s', (_, check) => check()));
