import { pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { split } from '@thalweg/tensor';
import type { FitContext, Kind } from '../kind.js';
import { heldOutCount } from '../lengths.js';
import { average, fitEnsemble, refine } from '../mixture/ensemble.js';
import type { Mixture } from '../mixture/mixture.js';
import { chosenSize, type SearchOptions, validationCount } from '../mixture/search.js';
import { shuffled } from '../numeric/random.js';
import { hasGap, pickRows, range, sliceRows } from '../numeric/rows.js';
import { selectData } from '../table/select.js';
import { surveySpace } from '../table/space.js';
import { createCorrection } from './correction.js';
import { ebmDrafter } from './draft.js';
import type { Ebm } from './ebm.js';
import { ebmEstimator } from './estimator.js';
import { inputsOf } from './inputs.js';
import { networks } from './networks.js';
import { estimateNormalizer, type Normalizer } from './normalizer.js';
import { methods } from './objectives/index.js';
import type { EbmSettings } from './settings.js';
import { type Gain, type Measure, trainCorrection } from './train.js';

/** Fits q and then f without the validation rows, lets q learn from those too, and measures Z. */
export async function fitEbm(table: Table, context: FitContext<EbmSettings>): ReturnType<Kind['fit']> {
  const { settings, onNotice, onProgress, signal } = context;
  const [orderKey, mixtureKey, networkKey, trainKey, normalizerKey] = split(context.key, 5);
  const { layout, rows: data } = selectData(table, context.columns, onNotice);
  const size = chosenSize(settings.model.components, data);
  networks[settings.model.network].check?.(settings.model);
  methods[settings.training.objective.objectiveType].check?.(settings, layout.measures.length);
  const space = surveySpace(layout, data);
  const { correlation } = space;
  const rows = pickRows(data, shuffled(orderKey, data.count));
  const share = settings.data.validationSplit;
  const heldOut =
    share === null ? validationCount(rows) : heldOutCount('data.validationSplit', share, rows.count);
  const validation = sliceRows(rows, 0, heldOut);
  const train = sliceRows(rows, validation.count);

  const search: SearchOptions = {
    key: mixtureKey,
    size,
    space,
    heldOut,
    pace: pacer(signal),
    cluster: context.cluster,
    onProgress: (done, total) => onProgress?.({ phase: 'mixture', done, total }),
  };
  const findMembers = () => fitEnsemble(rows, search);
  const members = await (context.run?.prepare('mixture', findMembers) ?? findMembers());

  const correction = createCorrection(networkKey, inputsOf(layout, correlation), settings.model);
  const rowsWithGaps = range(rows.count).filter((row) => hasGap(rows, row)).length;
  const ebmOf = (mixture: Mixture, bestStep: number, { gain, error }: Gain, normalizer: Normalizer): Ebm => {
    const summary = {
      rows: rows.count,
      rowsWithGaps,
      validationRows: validation.count,
      components: mixture.length,
      parameters: countParameters(correction),
      bestStep,
      validationGain: gain,
      validationGainError: error,
      logZ: normalizer.logZ,
      logZError: normalizer.error,
      ...(normalizer.annealingSteps && { annealingSteps: normalizer.annealingSteps }),
    };
    return { layout, correlation, mixture, correction, summary };
  };
  try {
    const start = average(members, train.count, space);
    const drafter = (measure: Measure) =>
      ebmDrafter({ layout, correction }, (step) => {
        const measured = measure();
        return ebmOf(start, step, measured, measured.normalizer);
      });
    const { history, bestStep, ...gain } = await trainCorrection(
      correction,
      start,
      { train, validation },
      { ...context, key: trainKey },
      drafter,
    );
    // The network has learned where this mixture errs, so under a network the mixture may move only a little.
    const mixture = average(await refine(members, rows, bestStep > 0 ? 1 : 20, search), rows.count, space);
    const normalizer: Normalizer =
      bestStep > 0
        ? await estimateNormalizer(normalizerKey, mixture, correction, context)
        : { logZ: 0, error: 0 };
    return { estimator: ebmEstimator(ebmOf(mixture, bestStep, gain, normalizer)), history };
  } catch (error) {
    correction.dispose();
    throw error;
  }
}
