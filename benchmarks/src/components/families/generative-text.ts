import * as tf from '@tensorflow/tfjs-core';
import { readDistilBert } from '@thalweg/generative/node';
import * as text from '@thalweg/generative/text';
import { key } from '@thalweg/tensor';
import type { Scale } from '../component.js';
import { distilBertFiles } from '../files/weights.js';
import { images, indices, SIDE, sequences, TOKENS, words, written } from '../inputs.js';
import {
  type Applied,
  applied,
  bothPasses,
  bound,
  directFamily,
  modelStep,
  tensorFamily,
} from '../mechanisms.js';

const captions = ({ batch }: Scale): string[] => words(batch).map((word, at) => `${word} and ${at % 10}`);
const pictures = (scale: Scale): tf.Tensor => tf.tanh(images({ ...scale, dim: 3 }));
const pretrained = (scale: Scale): text.PretrainedDistilBert => text.decodeDistilBert(distilBertFiles(scale));

function encoder(scale: Scale): text.PromptEncoder {
  return text.wordEncoder({
    key: key(0),
    vocabulary: text.vocabularyFromTexts(captions(scale)),
    features: scale.dim,
  });
}

function autoencoder({ dim }: Scale): text.ImageVae {
  return text.bezierVae({ key: key(1), shape: [SIDE, SIDE, 3], channels: [dim], latentChannels: 4 });
}

function network({ dim }: Scale): ReturnType<typeof text.rotaryTransformer> {
  return text.rotaryTransformer({
    key: key(2),
    channels: 4,
    memoryFeatures: dim,
    features: dim,
    heads: dim / 8,
    blocks: 1,
  });
}

const reading =
  (build: (scale: Scale) => text.PromptEncoder) =>
  (scale: Scale): Applied => {
    const reader = build(scale);
    const { memory, mask } = reader.prepare(captions(scale));
    return bothPasses(reader, memory, { mask });
  };

export default [
  ...tensorFamily(
    {
      package: 'generative',
      family: 'text to image',
      work: `a pass and its gradients for \`batch\` captions or images of ${SIDE}×${SIDE}, with \`dim\` features`,
    },
    {
      wordEncoder: reading(encoder),
      distilBertEncoder: reading((scale) =>
        text.distilBertEncoder({ key: key(0), pretrained: pretrained(scale), features: scale.dim }),
      ),
      distilBert: (scale) =>
        applied(text.distilBert(pretrained(scale)).forward, indices([scale.batch, TOKENS], 20)),
      bezierVae: (scale) => modelStep(autoencoder(scale), pictures(scale)),
      rotaryTransformer: (scale) =>
        bothPasses(network(scale), images({ ...scale, dim: 4 }), {
          time: tf.linspace(0, 1, scale.batch),
          memory: sequences(scale),
        }),
      textToImage(scale) {
        const model = text.textToImage({
          encoder: encoder(scale),
          autoencoder: autoencoder(scale),
          network: network(scale),
        });
        return modelStep(model, pictures(scale), model.encoder.prepare(captions(scale)));
      },
    },
  ),
  ...directFamily(
    {
      package: 'generative',
      family: 'text readers',
      work: '`batch` captions, or a DistilBERT of `dim` features',
    },
    'plain',
    {
      vocabularyFromTexts: (scale) => bound(text.vocabularyFromTexts, captions(scale)),
      decodeDistilBert: (scale) => bound(text.decodeDistilBert, distilBertFiles(scale)),
      readDistilBert(scale, folder) {
        for (const [name, bytes] of Object.entries(distilBertFiles(scale))) written(folder, name, bytes);
        return bound(readDistilBert, { folder });
      },
    },
  ),
];
