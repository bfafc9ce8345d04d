import type { Kind } from '../kind.js';
import { describeSupervised } from '../supervised/report.js';
import { restoreConvKan } from './estimator.js';
import { fitConvKan } from './fit.js';
import { convKanSections } from './report.js';
import { type ConvKanSettings, schema } from './settings.js';

/** A convolutional KAN that predicts a class or a quantity from an image. */
export const convKan: Kind<ConvKanSettings> = {
  schema,
  isSupervised: true,
  defaultTarget: {
    name: 'label',
    advice: 'Put the images in a folder for each class, add a file of labels with the labels option',
  },
  changeable: ['dropoutRate'],
  fit: fitConvKan,
  restore: restoreConvKan,
  describe: (summary) => describeSupervised('A convolutional KAN', summary),
  sections: convKanSections,
};
