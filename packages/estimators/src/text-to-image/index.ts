import type { Kind } from '../kind.js';
import { painterEstimator } from './estimator.js';
import { fitTextToImage } from './fit.js';
import { readPainter } from './painter.js';
import { describe, sections } from './report.js';
import { schema, type TextToImageSettings } from './settings.js';

/** Draws images from a prompt, having learned from captioned ones. */
export const textToImage: Kind<TextToImageSettings> = {
  schema,
  isSupervised: false,
  takesPretrained: true,
  fit: fitTextToImage,
  restore: (file, settings) => painterEstimator(readPainter(file, settings), file.summary),
  describe,
  sections,
};
