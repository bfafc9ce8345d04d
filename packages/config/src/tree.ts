import { ThalwegError } from '@thalweg/core';
import { configLimits } from './limits.js';

/** Values by name. */
export type ConfigTree = Readonly<Record<string, unknown>>;

/** The keys and indices that lead to a value. */
export type ConfigPath = readonly (string | number)[];

export function isTree(value: unknown): value is ConfigTree {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** An own value only, so that `constructor` and `__proto__` are names like any other. */
export function own(tree: unknown, key: string | number): unknown {
  const holds = typeof tree === 'object' && tree !== null && Object.hasOwn(tree, key);
  return holds ? (tree as ConfigTree)[key] : undefined;
}

export function dotted(path: ConfigPath): string {
  return path.map((key, at) => (typeof key === 'number' ? `[${key}]` : at > 0 ? `.${key}` : key)).join('');
}

export function requireShallow(where: string, depth: number): void {
  if (depth <= configLimits.depth) return;
  throw new ThalwegError(
    `${where}: the settings nest more than ${configLimits.depth} levels deep, or contain themselves. Flatten them.`,
  );
}

/** A short form of a value, for a message. */
export function show(value: unknown): string {
  const isPlain = typeof value === 'string' || typeof value === 'object';
  return clip(isPlain ? JSON.stringify(value) : String(value));
}

export function clip(text: string): string {
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

function mergeTwo(base: unknown, change: unknown, depth: number): unknown {
  requireShallow('mergeConfig', depth);
  if (change === undefined) return base;
  if (!isTree(change)) return change;
  const entries = new Map(isTree(base) ? Object.entries(base) : []);
  for (const [key, value] of Object.entries(change)) {
    if (value !== undefined) entries.set(key, mergeTwo(entries.get(key), value, depth + 1));
  }
  return Object.fromEntries(entries);
}

/** A new tree in which later values win. Mappings merge key by key; a list or `null` replaces what was there. */
export function mergeConfig(...trees: readonly ConfigTree[]): ConfigTree {
  for (const tree of trees) {
    if (!isTree(tree))
      throw new ThalwegError(`mergeConfig: expected objects of settings, got ${show(tree)}.`);
  }
  return trees.reduce((merged, tree) => mergeTwo(merged, tree, 0) as ConfigTree, {});
}

/** A copy of nested mappings and lists, with `change` applied to everything else. */
export function mapLeaves(value: unknown, change: (leaf: unknown) => unknown, depth = 0): unknown {
  requireShallow('config', depth);
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change, depth + 1));
  if (!isTree(value)) return change(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapLeaves(item, change, depth + 1)]),
  );
}
