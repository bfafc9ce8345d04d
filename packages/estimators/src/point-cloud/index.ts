import type { Kind } from '../kind.js';
import { sculptorEstimator } from './estimator.js';
import { fitPointCloud } from './fit.js';
import { describe, sections } from './report.js';
import { readSculptor } from './sculptor.js';
import { type PointCloudSettings, schema } from './settings.js';

/** Draws shapes as clouds of points, having learned from a collection of them. */
export const pointCloud: Kind<PointCloudSettings> = {
  schema,
  isSupervised: false,
  fit: fitPointCloud,
  restore: (file, settings) => sculptorEstimator(readSculptor(file, settings), file.summary),
  describe,
  sections,
};
