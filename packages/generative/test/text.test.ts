import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { draw, expectClose, expectNoLeak, generativeModelContract, layerContract } from '@thalweg/contracts';
import { countParameters, defineModule } from '@thalweg/layers';
import { init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { readDistilBert } from '../src/node/index.js';
import { fromPatches, toPatches } from '../src/text/grid.js';
import {
  bezierVae,
  decodeDistilBert,
  distilBert,
  distilBertEncoder,
  rotaryTransformer,
  textToImage,
  vocabularyFromTexts,
  wordEncoder,
} from '../src/text/index.js';
import { expectAsTransformers } from './distilbert-cases.js';

await init({ threads: 1 });

const folder = join(import.meta.dirname, 'fixtures/tiny-distilbert');
const pretrained = await readDistilBert({ folder });
const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
const json = (value) => new TextEncoder().encode(JSON.stringify(value));

const words = (options) =>
  wordEncoder({ key: key(0), vocabulary: ['red', 'dress', 'a'], features: 8, ...options });
const bert = (options) => distilBertEncoder({ key: key(0), pretrained, features: 8, ...options });
const network = (options) =>
  rotaryTransformer({
    key: key(1),
    channels: 1,
    memoryFeatures: 8,
    features: 8,
    heads: 2,
    blocks: 1,
    ...options,
  });
const autoencoder = (options) =>
  bezierVae({ key: key(2), shape: [3, 4, 1], channels: [2], latentChannels: 1, ...options });

describe('DistilBERT', () => {
  test('gives the tokens and hidden states that transformers does', () => {
    using model = distilBert(pretrained);
    expectAsTransformers(model, 'tiny-distilbert.json');
  });

  test('reads its vocabulary from tokenizer.json too, and keeps the case if it is told to', () => {
    const vocab = Object.fromEntries(pretrained.vocabulary.map((token, id) => [token, id]));
    const other = decodeDistilBert({
      ...files,
      'vocab.txt': undefined,
      'tokenizer.json': json({ model: { vocab } }),
      'tokenizer_config.json': json({ do_lower_case: false }),
    });
    using model = distilBert(other);
    expect(model.tokenize('red Red').map((id) => other.vocabulary[id])).toEqual([
      '[CLS]',
      'red',
      '[UNK]',
      '[SEP]',
    ]);
  });

  test.each([
    [{ 'config.json': json({ model_type: 'bert' }) }, 'its model_type is "bert"'],
    [
      { 'config.json': json({ model_type: 'distilbert', n_heads: 2, n_layers: 3 }) },
      'weights are of 2 layers',
    ],
    [{ 'vocab.txt': json('') }, 'the vocabulary has no [PAD]'],
    [{ 'model.safetensors': files['model.safetensors'].subarray(0, 9000) }, 'cut short'],
  ])('refuses damaged files (%#)', (changes, message) => {
    expect(() => distilBert(decodeDistilBert({ ...files, ...changes }))).toThrow(message);
  });

  test('refuses weights that lack a tensor, and leaks nothing', () => {
    const tensors = { ...pretrained.tensors, 'embeddings.LayerNorm.bias': undefined };
    expectNoLeak(
      () => void expect(() => distilBert({ ...pretrained, tensors })).toThrow('embeddings.LayerNorm.bias'),
    );
  });
});

describe.each([
  ['wordEncoder', words],
  ['distilBertEncoder', bert],
])('%s', (_, make) => {
  const encode = (encoder, texts) => {
    const { memory, mask } = encoder.prepare(texts);
    return tf.mul(encoder.forward(memory, { mask }), tf.expandDims(mask, -1)).arraySync();
  };

  test('encodes a text the same whatever comes with it, heeds word order, and gives a blank no tokens', () => {
    using one = make();
    using other = make();
    tf.tidy(() => {
      const [alone] = encode(one, ['red dress']);
      const [, among, turned, blank] = encode(other, [
        'a red dress '.repeat(3),
        'red dress',
        'dress red',
        ' ',
      ]);
      expectClose(among.slice(0, 4), alone);
      expect(() => expectClose(turned.flat().sort(), among.flat().sort())).toThrow();
      expect(blank.flat().every((value) => value === 0)).toBe(true);
    });
  });

  test('tells what it leaves out', () => {
    using encoder = make({ maxTokens: 4 });
    expect(encoder.read('A RÉD 🦄')).toEqual({ known: ['a', 'red'], unknown: ['🦄'], isCut: make === bert });
    expect(encoder.read('red red red red red').isCut).toBe(true);
    expect(tf.tidy(() => encoder.prepare(['red '.repeat(9)]).mask.arraySync())).toEqual([[1, 1, 1, 1]]);
    expect(() => encoder.prepare('red')).toThrow('a list of one text or more');
  });
});

test('a vocabulary has the commonest words first', () => {
  expect(
    vocabularyFromTexts(['T-shirt/top', 'Shirt', 'ankle_boot, BOOT!', 'shirt'], { maxWords: 3 }),
  ).toEqual(['shirt', 'boot', 't']);
});

test('a patch is a square of cells, and patches go back to their grid', () =>
  tf.tidy(() => {
    const grid = tf.reshape(tf.range(1, 7), [1, 2, 3, 1]);
    expect(toPatches(grid, 2).arraySync()).toEqual([
      [
        [1, 2, 4, 5],
        [3, 0, 6, 0],
      ],
    ]);
    const colours = draw(0, [2, 5, 3, 2]);
    expectClose(fromPatches(toPatches(colours, 2), 2, [5, 3]), colours, 0);
  }));

describe('rotaryTransformer', () => {
  const mask = () =>
    tf.tensor([
      [1, 0],
      [0, 0],
    ]);
  const context = () => ({ time: tf.tensor([0.2, 0.9]), memory: draw(1, [2, 2, 8]), mask: mask() });

  test.each(layerContract(network, { input: [2, 3, 2, 1], output: [2, 3, 2, 1], context }))(
    '%s',
    (_, check) => check(),
  );

  test('passes over masked tokens, and heeds the others', () => {
    using layer = network();
    tf.tidy(() => {
      const [x, given] = [draw(0, [2, 3, 2, 1]), context()];
      const shifted = (where) =>
        layer.forward(x, { ...given, memory: tf.add(given.memory, tf.expandDims(where, -1)) });
      expectClose(shifted(tf.sub(1, given.mask)), layer.forward(x, given));
      expect(() => expectClose(shifted(given.mask), layer.forward(x, given))).toThrow();
    });
  });

  test('has as many parameters with a fixed activation, to within 1%', () => {
    const [bezier, relu] = ['bezier', 'relu'].map((activation) => {
      using layer = network({ features: 64, activation });
      return countParameters(layer);
    });
    expect(Math.abs(relu / bezier - 1)).toBeLessThan(0.01);
  });
});

describe('textToImage', () => {
  /** It stands in for the transformer, which has its own contract. */
  const simple = () =>
    defineModule({}, (x, { memory }) => tf.add(x, tf.reshape(tf.mean(memory, [1, 2]), [-1, 1, 1, 1])));
  const make = () => textToImage({ encoder: bert(), autoencoder: autoencoder(), network: simple() });
  const prompts = (rows) => ({ memory: draw(3, [rows, 2, 8]), mask: tf.ones([rows, 2]) });

  test.each(generativeModelContract(make, [3, 4, 1], prompts))('%s', (_, check) => check());

  test('standardises its latents, which changes no reconstruction', () => {
    using model = make();
    tf.tidy(() => {
      const images = draw(0, [6, 3, 4, 1]);
      model.calibrate(images);
      expectClose(tf.moments(model.encode(images)), { mean: 0, variance: 1 }, 1e-4);
      expectClose(model.reconstruct(images), tf.clipByValue(model.autoencoder.reconstruct(images), -1, 1));
    });
  });
});

test.each([
  [() => words({ vocabulary: ['Red dress'] }), 'single words in lower case'],
  [() => bert({ maxTokens: 65 }), 'maxTokens must be from 3 to 64'],
  [() => bert({ pretrained: 'distilbert' }), 'what readDistilBert or decodeDistilBert gives'],
  [() => network({ features: 12 }), 'features must be a multiple of 8'],
  [() => autoencoder({ shape: [28, 28] }), 'shape must be [height, width, channels]'],
  [() => autoencoder({ activation: 'cubic' }), 'activation must be one of bezier'],
])('refuses bad options, and leaks nothing (%#)', (build, message) => {
  expectNoLeak(() => void expect(build).toThrow(message));
});
