import { dbn, withTarget } from './belief/index.js';
import { charRbm } from './char-rbm/index.js';
import { convKan } from './conv-kan/index.js';
import { ebm } from './ebm/index.js';
import { couplingFlow } from './generative/coupling-flow.js';
import { diffusion, flow } from './generative/flow.js';
import { gan } from './generative/gan.js';
import { vae } from './generative/vae.js';
import { kan, qkan } from './kan/index.js';
import type { Kind } from './kind.js';
import { mlp } from './mlp/index.js';
import { pointCloud } from './point-cloud/index.js';
import { protein } from './protein/index.js';
import { rbm } from './rbm/index.js';
import { textToImage } from './text-to-image/index.js';

/** A kind of model that {@link fit} can learn. */
export type ModelKind =
  | 'ebm'
  | 'kan'
  | 'qkan'
  | 'mlp'
  | 'conv-kan'
  | 'rbm'
  | 'dbn'
  | 'char-rbm'
  | 'flow'
  | 'diffusion'
  | 'vae'
  | 'gan'
  | 'coupling-flow'
  | 'text-to-image'
  | 'point-cloud'
  | 'protein';

export const kinds: Readonly<Record<ModelKind, Kind>> = {
  ebm,
  kan,
  qkan,
  mlp,
  'conv-kan': convKan,
  rbm: withTarget(rbm),
  dbn,
  'char-rbm': charRbm,
  flow,
  diffusion,
  vae,
  gan,
  'coupling-flow': couplingFlow,
  'text-to-image': textToImage,
  'point-cloud': pointCloud,
  protein,
};

export function defaultKind(target: string | undefined): ModelKind {
  return target === undefined ? 'ebm' : 'kan';
}

/** Every {@link ModelKind}. */
export const modelKinds = Object.keys(kinds) as readonly ModelKind[];
