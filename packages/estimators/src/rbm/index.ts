import type { Kind } from '../kind.js';
import { rbmEstimator, readTableRbm } from './estimator.js';
import { fitTableRbm } from './fit.js';
import { describe, sections } from './report.js';
import { type RbmSettings, schema } from './settings.js';

/** A restricted Boltzmann machine on whole rows. */
export const rbm: Kind<RbmSettings> = {
  schema,
  isSupervised: false,
  fit: fitTableRbm,
  restore: (file, settings) => rbmEstimator(readTableRbm(file), settings),
  describe,
  sections,
};
