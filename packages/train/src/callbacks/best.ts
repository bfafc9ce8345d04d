import { requirePositiveCount } from '@thalweg/core/internal';
import { assignWeights, readWeights, type Weights } from '../snapshot.js';
import type { WeightAverage } from './average.js';
import type { Callback, Measures, TrainerControls } from './callback.js';
import { costOf, type MonitorOptions } from './monitor.js';

/** The options of {@link bestCheckpoints}. */
export interface BestCheckpointsOptions extends MonitorOptions {
  /** Default 1. */
  keep?: number;
}

/** A step, and the cost of its validation. */
export interface RankedStep {
  readonly step: number;
  readonly cost: number;
}

/** A callback that spares the checkpoints of the best validations. */
export interface BestCheckpoints extends Callback<readonly RankedStep[]> {
  /** The best first. */
  retained(): readonly number[];
}

/** Saves a checkpoint at each of the `keep` best validations, and spares these when older ones are removed. */
export function bestCheckpoints({ keep = 1, ...rest }: BestCheckpointsOptions = {}): BestCheckpoints {
  requirePositiveCount('bestCheckpoints', { keep });
  const cost = costOf('bestCheckpoints', rest);
  let ranking: readonly RankedStep[] = [];
  return {
    name: 'bestCheckpoints',
    after: 'validation',
    onStep({ measures, step, values }) {
      if (!measures) return;
      ranking = [...ranking, { step, cost: cost(values) }]
        .filter((entry) => entry.cost < Number.POSITIVE_INFINITY)
        .sort((a, b) => a.cost - b.cost)
        .slice(0, keep);
    },
    retained: () => ranking.map(({ step }) => step),
    snapshot: () => ranking,
    restore(state) {
      ranking = state;
    },
  };
}

/** The options of {@link bestWeights}. */
export interface BestWeightsOptions extends MonitorOptions {
  /** The measures of the untrained weights, which are then kept unless training beats them. */
  baseline?: Measures;
  /** If it is the average that is validated, it is the average that is kept. */
  average?: WeightAverage;
}

/** The step with the best validation, and its weights. */
export interface BestStep {
  readonly step: number;
  /** The watched value, negated if it should rise. */
  readonly cost: number;
  readonly measures: Measures;
  readonly weights: Weights;
}

/** A callback that keeps the weights of the best validation. */
export interface BestWeights extends Callback<BestStep | undefined> {
  /** Undefined until there is a baseline or a finite validation. */
  readonly best: BestStep | undefined;
}

/** Ends the fit with the weights of the best validation. Of equals, the earliest wins. */
export function bestWeights({ baseline, average, ...rest }: BestWeightsOptions = {}): BestWeights {
  const cost = costOf('bestWeights', rest);
  let best: BestStep | undefined;
  const consider = (trainer: TrainerControls, values: Measures, measures: Measures): void => {
    if (!(cost(values) < (best?.cost ?? Number.POSITIVE_INFINITY))) return;
    const read = (): Weights => readWeights(trainer.parameters);
    best = { step: trainer.stepsDone, cost: cost(values), measures, weights: average?.apply(read) ?? read() };
  };
  return {
    name: 'bestWeights',
    after: 'validation',
    get best() {
      return best;
    },
    onStart(trainer) {
      if (baseline) consider(trainer, baseline, baseline);
    },
    onStep({ measures, trainer, values }) {
      if (measures) consider(trainer, values, measures);
    },
    onEnd({ parameters }) {
      if (best) assignWeights(parameters, best.weights);
    },
    snapshot: () => best,
    restore(state) {
      best = state;
    },
  };
}
