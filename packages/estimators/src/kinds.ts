import { ebm } from './ebm/index.js';
import type { Kind } from './kind.js';
import { mlp } from './mlp/index.js';

export type ModelKind = 'ebm' | 'mlp';

export const kinds: Readonly<Record<ModelKind, Kind>> = { ebm, mlp };

export function defaultKind(target: string | undefined): ModelKind {
  return target === undefined ? 'ebm' : 'mlp';
}

export const modelKinds = Object.keys(kinds) as readonly ModelKind[];
