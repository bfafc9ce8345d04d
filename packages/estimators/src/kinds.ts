import { dbn, withTarget } from './belief/index.js';
import { charRbm } from './char-rbm/index.js';
import { ebm } from './ebm/index.js';
import { kan, qkan } from './kan/index.js';
import type { Kind } from './kind.js';
import { mlp } from './mlp/index.js';
import { rbm } from './rbm/index.js';

export type ModelKind = 'ebm' | 'kan' | 'qkan' | 'mlp' | 'rbm' | 'dbn' | 'char-rbm';

export const kinds: Readonly<Record<ModelKind, Kind>> = {
  ebm,
  kan,
  qkan,
  mlp,
  rbm: withTarget(rbm),
  dbn,
  'char-rbm': charRbm,
};

export function defaultKind(target: string | undefined): ModelKind {
  return target === undefined ? 'ebm' : 'kan';
}

export const modelKinds = Object.keys(kinds) as readonly ModelKind[];
