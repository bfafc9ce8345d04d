import { ebm } from './ebm/index.js';
import { kan, qkan } from './kan/index.js';
import type { Kind } from './kind.js';
import { mlp } from './mlp/index.js';

export type ModelKind = 'ebm' | 'kan' | 'qkan' | 'mlp';

export const kinds: Readonly<Record<ModelKind, Kind>> = { ebm, kan, qkan, mlp };

export function defaultKind(target: string | undefined): ModelKind {
  return target === undefined ? 'ebm' : 'kan';
}

export const modelKinds = Object.keys(kinds) as readonly ModelKind[];
