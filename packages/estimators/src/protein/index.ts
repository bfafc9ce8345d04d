import { key } from '@thalweg/tensor';
import type { Estimator, Kind } from '../kind.js';
import type { ModelFile } from '../model-file.js';
import { restoreNetwork } from '../network-file.js';
import { designerOf } from './designer.js';
import { isLength, proteinEstimator } from './estimator.js';
import { fitProtein } from './fit.js';
import { describe, sections } from './report.js';
import { type ProteinSettings, schema } from './settings.js';

function restore(file: ModelFile, settings: ProteinSettings): Estimator {
  const { residues } = file.summary;
  if (!isLength(residues)) throw file.damaged('its summary has no length of a chain');
  const designer = designerOf(key(0), residues, settings);
  try {
    restoreNetwork(designer.model, file);
    return proteinEstimator(designer, file.summary);
  } catch (error) {
    designer.dispose();
    throw error;
  }
}

/** Draws protein backbones, having learned from fragments of real ones. */
export const protein: Kind<ProteinSettings> = {
  schema,
  isSupervised: false,
  fit: fitProtein,
  restore,
  describe,
  sections,
};
