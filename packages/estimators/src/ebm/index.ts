import { key } from '@thalweg/tensor';
import type { Estimator, Kind } from '../kind.js';
import { readMixture } from '../mixture/file.js';
import type { Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { hasPositiveDiagonal } from '../numeric/triangular.js';
import { densitySections } from '../report/density.js';
import { readLayout } from '../table/fields.js';
import { createCorrection } from './correction.js';
import { type EbmSummary, SUMMARY_FIELDS } from './ebm.js';
import { ebmEstimator } from './estimator.js';
import { fitEbm } from './fit.js';
import { inputsOf } from './inputs.js';
import { type EbmSettings, schema } from './settings.js';

function restore(file: ModelFile, settings: EbmSettings): Estimator {
  const missing = SUMMARY_FIELDS.find((name) => file.summary[name] === undefined);
  if (missing) throw file.damaged(`its summary has no ${missing}`);
  const summary = file.summary as EbmSummary;
  const layout = readLayout(file);
  const width = layout.measures.length;
  const correlation = Float64Array.from(file.tensor('correlation', [width, width]));
  if (!hasPositiveDiagonal(correlation, width)) throw file.damaged('its correlation is not valid');
  const mixture = readMixture(
    file,
    summary.components,
    width,
    layout.choices.map(({ levels }) => levels.length),
  );
  const correction = createCorrection(key(0), inputsOf(layout, correlation), settings.model);
  try {
    const weights = Object.entries(correction.parameters).map(([path, { shape }]) => [
      path,
      { shape, values: file.tensor(`network.${path}`, shape) },
    ]);
    correction.assign(Object.fromEntries(weights));
    return ebmEstimator({ layout, correlation, mixture, correction, summary });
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
    text: `An energy-based model: a mixture, reshaped by a neural network. ${outcome}`,
    facts: [
      ['Rows', rows],
      ['Rows with gaps', summary.rowsWithGaps],
      ['Mixture components', components],
      [
        'Held-out gain over the mixture',
        bestStep > 0 ? `${measured(validationGain, validationGainError)} nats` : 'none',
      ],
      ['log Z', measured(logZ, logZError)],
    ],
  };
}

/** E(x) = f(x) − log q(x): a mixture q, and a bounded network f that corrects it. */
export const ebm: Kind<EbmSettings> = {
  schema,
  isSupervised: false,
  hasDrafts: true,
  fit: fitEbm,
  restore,
  describe,
  sections: densitySections,
};
