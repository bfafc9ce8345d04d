import { compareSamplers } from './compare-samplers.js';
import { explainKan, findFormula, fitKan } from './kan.js';
import { learnLandscape } from './learn-landscape.js';
import { openFile } from './open-file.js';
import { applyModel, sampleModel } from './use-model.js';

export const jobs = {
  openFile,
  learnLandscape,
  compareSamplers,
  fitKan,
  explainKan,
  findFormula,
  sampleModel,
  applyModel,
};

export type Jobs = typeof jobs;
