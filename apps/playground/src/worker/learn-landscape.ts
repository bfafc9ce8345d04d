import { load, type Model } from '@thalweg/estimators';
import { type Box, type Points, pointsOf, tableOf } from '../plane.js';
import { energyGrid } from './energy-grid.js';
import { type Kept, liveFit, type Standing } from './live-fit.js';
import type { JobContext } from './protocol.js';

export interface LandscapeSettings {
  readonly objective: 'contrastiveDivergence' | 'noiseContrastiveEstimation' | 'denoisingScoreMatching';
  readonly components: 1 | 'auto';
  readonly steps: number;
}

interface Request extends LandscapeSettings {
  readonly points: Points;
  readonly names: readonly string[];
  readonly box: Box;
}

export interface LandscapeView {
  readonly energies: Float32Array;
  readonly chains: Points | undefined;
  /** The mean over some of the rows, in nats. */
  readonly logDensity: number;
}

const MEASURED_ROWS = 1000;

export async function learnLandscape(
  { points, names, box, objective, components, steps }: Request,
  context: JobContext<Standing & LandscapeView>,
): Promise<Kept & Omit<LandscapeView, 'chains'>> {
  const table = tableOf(points, names);
  const measured = tableOf(pointsOf(table, names, MEASURED_ROWS), names);
  const survey = async (model: Model): Promise<Omit<LandscapeView, 'chains'>> => {
    const scores = (await model.score(measured)).filter(Number.isFinite);
    const logDensity = scores.reduce((sum, score) => sum + score, 0) / scores.length;
    return { energies: await energyGrid(model, names, box), logDensity };
  };
  const settings = {
    model: { components, hiddenDims: [48, 48, 48], bound: 5, normalizer: 'importance' },
    training: { steps, objective, priorRows: 1, optimizer: { learningRate: 0.01 } },
  };

  const kept = await liveFit(table, { kind: 'ebm', columns: names, settings }, context, async (draft) => {
    const [view, chains] = [await survey(draft.model()), draft.chains()];
    return { view: { ...view, chains: chains && pointsOf(chains, names) }, measure: view.logDensity };
  });
  using model = await load(kept.bytes);
  if (model.summary.bestStep === 0)
    context.onNotice(
      'On held-out rows the network did not beat its starting point, so that is what was kept.',
    );
  return { ...kept, ...(await survey(model)) };
}
