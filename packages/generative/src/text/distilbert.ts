import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import type { StoredTensor } from '@thalweg/data';
import { defineModule, embedding, layerNorm } from '@thalweg/layers';
import { transformer } from '@thalweg/layers/attention';
import { key } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import type { PretrainedDistilBert } from './pretrained.js';
import { wordPiece } from './word-piece.js';

/** The DistilBERT text encoder, with its tokeniser. */
export interface DistilBert extends Module<ForwardContext & Pick<Conditioning, 'mask'>> {
  readonly features: number;
  /** How many positions it knows. */
  readonly maxTokens: number;
  /** The ids of `[CLS]`, the text's tokens and `[SEP]`. A text that is too long loses its end. */
  tokenize(text: string): number[];
}

const NAME = 'distilBert';
const EPSILON = 1e-12;

/** Our paths, and what transformers calls them. */
const RENAMED = [
  ['tokens', 'embeddings.word_embeddings'],
  ['positions', 'embeddings.position_embeddings'],
  ['norm', 'embeddings.LayerNorm'],
  ['encoder.blocks', 'transformer.layer'],
  ['attention.query', 'attention.q_lin'],
  ['attention.key', 'attention.k_lin'],
  ['attention.value', 'attention.v_lin'],
  ['attention.output', 'attention.out_lin'],
  ['attentionNorm', 'sa_layer_norm'],
  ['feedForward.layers.0', 'ffn.lin1'],
  ['feedForward.layers.1', 'ffn.lin2'],
  ['feedForwardNorm', 'output_layer_norm'],
] as const;

function storedName(path: string): string {
  return RENAMED.reduce((name, [ours, theirs]) => name.replace(`${ours}.`, `${theirs}.`), path);
}

function stored({ tensors }: PretrainedDistilBert, name: string, shape?: readonly number[]): StoredTensor {
  const found = tensors[name];
  if (found?.values instanceof Float32Array && (!shape || `${found.shape}` === `${shape}`)) return found;
  throw new ThalwegError(
    `${NAME}: the weights need floats ${shape ? `of shape [${shape.join(', ')}] ` : ''}in ${name}, got ${found ? `[${found.shape.join(', ')}]` : 'none'}. Give those of a whole DistilBERT.`,
  );
}

function assignStored({ parameters }: Module, pretrained: PretrainedDistilBert): void {
  for (const [path, variable] of Object.entries(parameters)) {
    // PyTorch keeps the matrix of a linear layer as [outputs, inputs].
    const isTransposed = variable.rank === 2 && path.startsWith('encoder.');
    const shape = isTransposed ? variable.shape.toReversed() : variable.shape;
    const values = stored(pretrained, storedName(path), shape).values as Float32Array;
    tf.tidy(() => {
      const weight = tf.tensor(values, shape);
      variable.assign(isTransposed ? tf.transpose(weight) : weight);
    });
  }
}

export function requirePretrained(caller: string, pretrained: PretrainedDistilBert): void {
  if (Array.isArray(pretrained?.vocabulary) && pretrained.tensors) return;
  throw new ThalwegError(
    `${caller}: pretrained must be what readDistilBert or decodeDistilBert gives, got ${describeValue(pretrained)}.`,
  );
}

/**
 * DistilBERT, without dropout. Maps token ids, int32 `[n, tokens]`, to the last hidden states `[n, tokens, features]`.
 * The context's `mask` is 0 for padding.
 */
export function distilBert(pretrained: PretrainedDistilBert): DistilBert {
  requirePretrained(NAME, pretrained);
  const { vocabulary, lowercase, heads, tensors } = pretrained;
  const [count, features] = stored(pretrained, storedName('tokens.weight')).shape;
  const [maxTokens] = stored(pretrained, storedName('positions.weight')).shape;
  const [hidden] = stored(pretrained, storedName('encoder.blocks.0.feedForward.layers.0.weight')).shape;
  const blocks = Object.keys(tensors).filter((name) => name.endsWith('.ffn.lin1.weight')).length;
  if (vocabulary.length > count) {
    throw new ThalwegError(
      `${NAME}: the vocabulary has ${vocabulary.length} tokens, and the weights ${count}. Give those of one model.`,
    );
  }
  const { tokenize } = wordPiece(NAME, vocabulary, lowercase);

  const encoder = transformer({
    key: key(0),
    blocks,
    features,
    heads,
    hidden,
    normFirst: false,
    epsilon: EPSILON,
  });
  const [tokens, positions] = [count, maxTokens].map((rows) =>
    embedding({ key: key(0), count: rows, features }),
  );
  const norm = layerNorm({ features, epsilon: EPSILON });
  const network = defineModule<Pick<Conditioning, 'mask'>>(
    { tokens, positions, norm, encoder },
    (ids, { mask }) => {
      const length = ids?.shape?.[1] ?? 0;
      if (ids?.rank !== 2 || length > maxTokens) {
        throw new ThalwegError(
          `${NAME}: expected ids of shape [n, tokens], with at most ${maxTokens} tokens, got ${describeValue(ids)}.`,
        );
      }
      const placed = tf.add(tokens.forward(ids), positions.forward(tf.range(0, length, 1, 'int32')));
      return encoder.forward(norm.forward(placed), { mask });
    },
  );
  try {
    assignStored(network as Module, pretrained);
  } catch (error) {
    network.dispose();
    throw error;
  }
  return Object.assign(network, {
    features,
    maxTokens,
    tokenize: (text: string) => tokenize(text, maxTokens),
  });
}
