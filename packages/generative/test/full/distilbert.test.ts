import { init } from '@thalweg/tensor';
import { test } from 'vitest';
import { readDistilBert } from '../../src/node/index.js';
import { distilBert } from '../../src/text/index.js';
import { expectAsTransformers } from '../distilbert-cases.js';

test('the published DistilBERT gives the tokens and hidden states that transformers does', async () => {
  await init();
  using model = distilBert(await readDistilBert());
  expectAsTransformers(model, 'distilbert.json');
});
