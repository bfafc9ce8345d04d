import { key } from '@thalweg/tensor';
import type { Estimator, Kind } from '../kind.js';
import { readMixture } from '../mixture/file.js';
import type { Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { densitySections } from '../report/density.js';
import { readWhitening } from '../table/whitening.js';
import { createCorrection } from './correction.js';
import { type EbmSummary, ebmEstimator, SUMMARY_FIELDS } from './estimator.js';
import { fitEbm } from './fit.js';
import { type EbmSettings, schema } from './settings.js';

function restore(file: ModelFile, settings: EbmSettings): Estimator {
  const { columns } = file;
  const missing = SUMMARY_FIELDS.find((name) => file.summary[name] === undefined);
  if (missing) throw file.damaged(`its summary has no ${missing}`);
  const summary = file.summary as EbmSummary;
  const whitening = readWhitening(file);
  const mixture = readMixture(file, summary.components);
  const correction = createCorrection(key(0), columns.length, settings.model);
  try {
    const weights = Object.entries(correction.parameters).map(([path, { shape }]) => [
      path,
      { shape, values: file.tensor(`network.${path}`, shape) },
    ]);
    correction.assign(Object.fromEntries(weights));
    return ebmEstimator({ columns, whitening, mixture, correction, summary });
  } catch (error) {
    correction.dispose();
    throw error;
  }
}

function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { rows, validationRows, components, bestStep, validationGain, validationGainError, logZ, logZError } =
    summary;
  const measured = (value: number, error: number): string => `${value.toFixed(3)} ± ${error.toFixed(3)}`;
  const outcome =
    bestStep > 0
      ? `The network's weights are those of step ${bestStep}, which did best on ${validationRows} validation rows.`
      : `On ${validationRows} validation rows the network did not clearly beat the mixture, so its correction is zero.`;
  return {
    text: `An energy-based model: a Gaussian mixture, reshaped by a neural network. ${outcome}`,
    facts: [
      ['Rows', rows],
      ['Mixture components', components],
      [
        'Held-out gain over the mixture',
        bestStep > 0 ? `${measured(validationGain, validationGainError)} nats` : 'none',
      ],
      ['log Z', measured(logZ, logZError)],
    ],
  };
}

/** E(x) = f(x) − log q(x): a Gaussian mixture q, and a bounded network f that corrects it. */
export const ebm: Kind<EbmSettings> = {
  schema,
  isSupervised: false,
  fit: fitEbm,
  restore,
  describe,
  sections: densitySections,
};
