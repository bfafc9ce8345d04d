// From what a user gave to the settings of a fit, and from those to what a model keeps.

import {
  mergeConfig,
  pickRoles,
  type ResolveConfigOptions,
  type ResolvedConfig,
  resolveConfig,
} from '@thalweg/config';
import { isRecord } from '@thalweg/core/internal';
import type * as z from 'zod';
import { must } from './checks.js';
import {
  evaluation,
  type ModelSettings,
  type PartialSettings,
  type Schema,
  type Settings,
} from './settings.js';

/** Resolves `source` over a kind's defaults. A length in epochs replaces the kind's own number of steps. */
export function resolveOver<S extends z.ZodType>(
  sections: S,
  source: object,
  { defaults = {}, onNotice = () => {}, ...options }: ResolveConfigOptions,
): ResolvedConfig<z.output<S>> {
  const resolved = resolveConfig(sections, source, { ...options, defaults, onNotice });
  const { training, data } = resolved.config as Settings;
  const epochs = resolved.originOf('training.numEpochs');
  const wanted = pickRoles(evaluation, (resolved.config as Settings).evaluation, ['run']);
  for (const [key, initial] of Object.entries(evaluation.parse({}))) {
    const path = `evaluation.${key}`;
    const value = wanted[key];
    if (!data.testSplit && value !== undefined && value !== initial)
      onNotice(`${resolved.originOf(path)}: ${path} has no effect: data.testSplit sets no rows aside.`);
  }
  if (epochs === undefined || training.steps === null) return resolved;
  if (resolved.originOf('training.steps') !== undefined) {
    onNotice(`${epochs}: training.numEpochs has no effect: training.steps is set, and is not null.`);
    return resolved;
  }
  const inEpochs = mergeConfig(defaults as PartialSettings, { training: { steps: null } });
  return resolveConfig(sections, source, { ...options, defaults: inEpochs, onNotice: () => {} });
}

/** The schema's defaults under the given values. Unknown keys and bad values are refused by name. */
export function resolveSettings<S extends Settings>(
  caller: string,
  { sections, defaults }: Schema<S>,
  given: unknown = {},
  onNotice?: (message: string) => void,
): S {
  must('an object', isRecord)(caller, { settings: given });
  return resolveOver(sections, given as object, { name: caller, defaults, onNotice }).config as S;
}

/** Without `training.numEpochs`, if `training.steps` decides the length. */
export function withOneLength(settings: object): ModelSettings {
  const { numEpochs: _, ...training } = (settings as Settings).training;
  const kept = training.steps === null ? settings : { ...settings, training: Object.freeze(training) };
  return Object.freeze(kept) as ModelSettings;
}

/** The settings that do something. Resolved again, they give no warning. */
export function effectiveSettings({ sections }: Schema, settings: object): ModelSettings {
  const { evaluation: wanted, ...kept } = pickRoles(sections, settings, ['result', 'run']);
  return withOneLength((settings as Settings).data.testSplit ? { ...kept, evaluation: wanted } : kept);
}

/** What a model keeps: the settings that decide what is learned, and no path, log, description or secret. */
export function modelSettings({ sections }: Schema, settings: object): ModelSettings {
  const { evaluation: _, ...kept } = pickRoles(sections, settings, ['result']);
  return withOneLength(kept);
}
