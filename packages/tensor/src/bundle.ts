import type { Tensor } from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { isKey, keyFromTensor, keyToTensor } from './random/key.js';
import { flattenAt, isTensor } from './tree.js';

/** A tree of tensors and keys as a list of tensors, which is how it enters and leaves a plan or a loop. */
export interface Bundle<Tree> {
  /** Those that stand for keys are new, and belong to the current scope. */
  readonly tensors: Tensor[];
  /** Equal for two trees that differ only in the values of their tensors and keys. */
  readonly signature: string;
  rebuild(tensors: readonly Tensor[]): Tree;
}

function isLeaf(value: unknown): value is Tensor | Key {
  return isTensor(value) || isKey(value);
}

export function bundle<Tree>(tree: Tree): Bundle<Tree> {
  const { leaves, signature, rebuild } = flattenAt(tree, isLeaf);
  const holdsKey = leaves.map((leaf) => !isTensor(leaf));
  const types = leaves.map((leaf) => (isTensor(leaf) ? `${leaf.dtype}[${leaf.shape.join(', ')}]` : 'key'));
  return {
    tensors: leaves.map((leaf) => (isTensor(leaf) ? leaf : keyToTensor(leaf))),
    signature: `${signature} of ${types.join(', ')}`,
    rebuild: (tensors) => rebuild(tensors.map((tensor, i) => (holdsKey[i] ? keyFromTensor(tensor) : tensor))),
  };
}
