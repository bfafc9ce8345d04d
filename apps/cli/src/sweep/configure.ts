import { isAbsolute } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { type ConfigFlags, type FitConfig, resolveFitConfig } from '../config.js';
import { assignmentsOf, type Trial } from './space.js';

export interface PlannedTrial extends Trial {
  readonly config: FitConfig;
}

/** What the trials are measured on must be the same for all. */
function requireComparable(base: FitConfig, { values, config }: PlannedTrial): void {
  const shared = ({ options, reader }: FitConfig): string =>
    JSON.stringify([options.target ?? [options.columns], reader]);
  if (shared(config) === shared(base)) return;
  throw new ThalwegError(
    `--vary ${values.map(([key]) => key).join(', ')}: trials of different targets, columns or readings of the data cannot be ranked together. Run a sweep for each.`,
  );
}

/** The settings of every trial, so that a bad value is refused before any work is done. */
export async function configureTrials(
  trials: readonly Trial[],
  base: FitConfig,
  flags: ConfigFlags,
  onNotice: (message: string) => void,
): Promise<PlannedTrial[]> {
  // A flag such as --seed wins over --set, and has to give way where the sweep varies its setting.
  const flagOf: Record<string, string> = {
    kind: 'model',
    seed: 'seed',
    columns: 'columns',
    target: 'target',
  };
  const varied = trials[0].values.map(([key]) => flagOf[key]);
  const fixed: ConfigFlags = Object.fromEntries(
    Object.entries(flags).filter(([name]) => !varied.includes(name)),
  );

  const planned = new Map<string, PlannedTrial>();
  for (const trial of trials) {
    const config = await resolveFitConfig(
      { ...fixed, set: [...(flags.set ?? []), ...assignmentsOf(trial)] },
      onNotice,
    );
    requireComparable(base, { ...trial, config });
    if (isAbsolute(String(config.options.settings.training.checkpointDir)))
      throw new ThalwegError(
        'Each trial needs checkpoints of its own, so training.checkpointDir must be a relative path.',
      );
    const twin = planned.get(config.yaml);
    if (twin)
      onNotice(
        `${assignmentsOf(trial).join(' ')} is the same fit as ${assignmentsOf(twin).join(' ')}, and is left out.`,
      );
    else planned.set(config.yaml, { ...trial, config });
  }
  return [...planned.values()];
}
