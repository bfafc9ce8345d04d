import { ThalwegError } from '@thalweg/core';
import type { FitContext, Kind } from '../kind.js';
import type { RbmSettings } from '../rbm/settings.js';
import { beliefEstimator } from './estimator.js';
import { fitBelief } from './fit.js';
import { readTableNetwork } from './model.js';
import { describe, sections } from './report.js';
import { type BeliefSettings, schema } from './settings.js';

function requireTargetForWeight({ settings, target }: FitContext<RbmSettings>): void {
  if (target !== undefined || settings.training.supervisedWeight === null) return;
  throw new ThalwegError('fit: training.supervisedWeight needs a target. Name one, or leave it out.');
}

/** A deep belief network on whole rows. A target is joined to its top machine as a label. */
export const dbn: Kind<BeliefSettings> = {
  schema,
  isSupervised: 'either',
  fit(table, context) {
    requireTargetForWeight(context);
    return fitBelief(table, context, 2);
  },
  restore: (file, settings) => beliefEstimator(readTableNetwork(file), file.summary, settings),
  describe,
  sections,
};

/** With a target, the kind of an RBM fits a labelled one: a belief network that is its top machine alone. */
export function withTarget(plain: Kind<RbmSettings>): Kind<RbmSettings> {
  const alone = (settings: RbmSettings): BeliefSettings => ({
    ...settings,
    model: { ...settings.model, boundDraws: 1 },
    training: { ...settings.training, fineTuning: 'none' },
  });
  return {
    ...plain,
    isSupervised: 'either',
    fit(table, context) {
      requireTargetForWeight(context);
      if (context.target === undefined) return plain.fit(table, context);
      return fitBelief(table, { ...context, settings: alone(context.settings) }, 1);
    },
    restore: (file, settings) =>
      'target' in file.preprocessing ? dbn.restore(file, alone(settings)) : plain.restore(file, settings),
    describe: (summary) => ('classes' in summary ? dbn : plain).describe(summary),
    sections: (fitted, table) => (fitted.model.target === undefined ? plain : dbn).sections(fitted, table),
  };
}
