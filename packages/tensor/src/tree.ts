import { Tensor } from '@tensorflow/tfjs-core';
import { isPlainObject } from '@thalweg/core/internal';

/** A tree taken apart. Trees are nested arrays and plain objects; whatever is not a leaf is fixed in place. */
export interface Flattened<Tree, Leaf = Tensor> {
  readonly leaves: Leaf[];
  /** Equal for two trees exactly when they differ only in their leaves. */
  readonly signature: string;
  /** The same tree around other leaves. */
  rebuild(leaves: readonly unknown[]): Tree;
}

type Builder = (leaves: readonly unknown[]) => unknown;

const identities = new WeakMap<object, number>();
let identityCount = 0;

/** Primitives compare by value, and functions and class instances by identity. */
function describeFixed(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return Object.is(value, -0) ? '-0' : String(value) + (typeof value === 'bigint' ? 'n' : '');
  }
  if (!identities.has(value)) identities.set(value, identityCount++);
  return `#${identities.get(value)}`;
}

/** A signature to which all functions and class instances are alike. */
export function withoutIdentities(signature: string): string {
  return signature.replaceAll(/#\d+,/g, '#,');
}

export function isTensor(value: unknown): value is Tensor {
  return value instanceof Tensor;
}

/** Takes a tree apart at the values that `isLeaf` picks. A record's leaves come in the order of their names. */
export function flattenAt<Tree, Leaf>(
  tree: Tree,
  isLeaf: (value: unknown) => value is Leaf,
): Flattened<Tree, Leaf> {
  const leaves: Leaf[] = [];
  let signature = '';
  const visit = (value: unknown): Builder => {
    if (isLeaf(value)) {
      const index = leaves.push(value) - 1;
      signature += '*,';
      return (given) => given[index];
    }
    if (Array.isArray(value)) {
      signature += '[';
      const items = value.map(visit);
      signature += '],';
      return (given) => items.map((item) => item(given));
    }
    if (isPlainObject(value)) {
      const names = Object.keys(value);
      const fields = new Map<string, Builder>();
      signature += '{';
      for (const name of names.toSorted()) {
        signature += `${JSON.stringify(name)}:`;
        fields.set(name, visit(value[name]));
      }
      signature += '},';
      return (given) => Object.fromEntries(names.map((name) => [name, fields.get(name)?.(given)]));
    }
    signature += `${describeFixed(value)},`;
    return () => value;
  };
  const rebuild = visit(tree) as (leaves: readonly unknown[]) => Tree;
  return { leaves, signature, rebuild };
}

/** Takes a tree apart at its tensors. */
export function flatten<Tree>(tree: Tree): Flattened<Tree> {
  return flattenAt(tree, isTensor);
}

/** Applies `transform` to each tensor of nested arrays and plain objects. */
export function mapTree<Tree>(transform: (leaf: Tensor) => Tensor, tree: Tree): Tree {
  const { leaves, rebuild } = flatten(tree);
  return rebuild(leaves.map((leaf) => transform(leaf)));
}
