import { ebm } from './ebm/index.js';
import type { Kind } from './kind.js';

export type ModelKind = 'ebm';

export const kinds: Readonly<Record<ModelKind, Kind>> = { ebm };

export const modelKinds = Object.keys(kinds) as readonly ModelKind[];
