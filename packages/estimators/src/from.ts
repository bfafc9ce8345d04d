// A fit that starts from the weights of a model.
import { mergeConfig } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import { isRecord } from '@thalweg/core/internal';
import { kinds, modelKinds } from './kinds.js';
import type { Model } from './model.js';
import type { ModelSettings, PartialSettings } from './settings.js';

interface Choices {
  readonly kind: string;
  readonly target: string | undefined;
  readonly columns: readonly string[] | undefined;
}

export function requireStart(from: Model): void {
  if (typeof from?.save !== 'function')
    throw new ThalwegError('fit: from must be a model, as fit or load gives it.');
  if (kinds[from.kind].changeable) return;
  const able = modelKinds.filter((kind) => kinds[kind].changeable).join(', ');
  throw new ThalwegError(
    `fit: training can go on from a model of kind ${able}, got ${from.kind}. Resume its run with more training.steps instead.`,
  );
}

/** The settings that were given, over those of the model's network. */
export function settingsOver(from: Model, given: PartialSettings = {}): PartialSettings {
  return isRecord(given) ? (mergeConfig({ model: from.settings.model }, given) as PartialSettings) : given;
}

/** Refuses a choice that the model's weights would not fit. */
export function requireSameModel(from: Model, choices: Choices, model?: ModelSettings[string]): void {
  const { kind, target, columns = from.columns } = choices;
  const fixed = Object.keys(model ?? {}).filter((name) => !kinds[from.kind].changeable?.includes(name));
  const pairs = [
    ['kind', from.kind, kind],
    ['target', from.target, target],
    ['columns', from.columns.toSorted(), columns.filter((name) => name !== target).sort()],
    ...fixed.map((name) => [`model.${name}`, from.settings.model[name], model?.[name]]),
  ].map(([name, ...values]) => [name, ...values.map((value) => JSON.stringify(value ?? null))]);
  const changed = pairs.find(([, before, now]) => before !== now);
  if (!changed) return;
  const [name, before, now] = changed;
  throw new ThalwegError(
    `fit: the model to go on from has ${name} ${before}, got ${now}. Leave that out, or fit a new model.`,
  );
}
