// From --config, --set and the other flags to the settings of a run.
import type { ConfigLayer, Fields, field } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import type { Model, RunConfig } from '@thalweg/estimators';
import { Command, InvalidArgumentError, type Option } from 'commander';
import { notice } from './flags.js';
import { addReaderFlags, type ReaderFlags } from './reader.js';

export interface ConfigFlags extends ReaderFlags {
  config?: string[];
  set?: string[];
  model?: string;
  target?: string;
  columns?: string[];
  seed?: number;
  from?: string;
}

export interface FitConfig {
  readonly options: RunConfig['options'];
  /** How to read the data. */
  readonly reader: ReaderFlags;
  /** The run, or the model file, to go on from. */
  readonly from: string | undefined;
  /** The run's config.yaml. */
  readonly yaml: string;
}

const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function addConfigFlags(command: Command): void {
  command
    .option(
      '--config <FILE>',
      "settings in YAML or JSON, such as a run's config.yaml; can be repeated",
      collect,
    )
    .option('--set <KEY=VALUE>', 'a setting, such as training.steps=500; can be repeated', collect);
}

/** The flags that say how to read DATA, by name. */
function readerOptions(): Map<string, Option> {
  const command = new Command();
  addReaderFlags(command);
  return new Map(command.options.map((option) => [option.attributeName(), option]));
}

/** `from`, and the `reader` section with a field for each of those flags, since they too decide what a run learns. */
export function commandFields(fields: typeof field): Fields {
  const entries = [...readerOptions()].map(([name, { required, argChoices, long, flags }]) => {
    const words = flags.endsWith('<A,B>') ? fields.names : fields.text;
    const value = argChoices ? fields.choice(argChoices) : required ? words : fields.boolean;
    return [name, value.optional().describe(`The same as ${long?.replace('--no-', '--')}.`)];
  });
  return {
    from: fields.text.optional().describe('The same as --from.'),
    reader: fields.section(Object.fromEntries(entries)).optional(),
  };
}

function parseReader(values: object): ReaderFlags {
  const options = readerOptions();
  const entries = Object.entries(values).map(([name, value]) => {
    try {
      const parsed = typeof value === 'string' ? options.get(name)?.parseArg?.(value, undefined) : undefined;
      return [name, parsed ?? value];
    } catch (cause) {
      if (!(cause instanceof InvalidArgumentError)) throw cause;
      throw new ThalwegError(`reader.${name} is not valid. ${cause.message}`, { cause });
    }
  });
  return Object.fromEntries(entries);
}

/** Later ones win: the kind's defaults, each --config, each --set, and then flags such as --seed. */
export async function resolveFitConfig(
  flags: ConfigFlags,
  onNotice = notice,
  base: readonly ConfigLayer[] = [],
): Promise<FitConfig> {
  const { field, parseOverrides, formatConfigYaml } = await import('@thalweg/config');
  const { readConfig } = await import('@thalweg/config/node');
  const overrides = parseOverrides(flags.set ?? []);
  const files = [];
  for (const path of flags.config ?? []) files.push(...(await readConfig(path)));

  const { model: kind, target, columns, seed, from } = flags;
  const given = Object.entries(flags).filter(
    ([name, value]) => readerOptions().has(name) && value !== undefined,
  );
  const reader = given.length > 0 ? Object.fromEntries(given) : undefined;
  const { resolveRunConfig } = await import('@thalweg/estimators');
  const { options, extra, record } = resolveRunConfig(
    [...base, ...files, ...overrides, { kind, target, columns, seed, from, reader }],
    { extra: commandFields(field), env: process.env, onNotice, name: 'fit' },
  );
  return {
    options,
    from: extra.from as string | undefined,
    reader: parseReader((extra.reader as object | undefined) ?? {}),
    yaml: formatConfigYaml(record),
  };
}

/** The flags over what a model says of itself, for a fit that goes on from it. */
export async function resolveContinuedConfig(flags: ConfigFlags, start: Model): Promise<FitConfig> {
  const { parseConfig } = await import('@thalweg/config');
  const { kind, target, seed, settings } = start;
  if (flags.model !== undefined && flags.model !== kind) return resolveFitConfig({ target, ...flags });
  const own = JSON.stringify({ kind, target, seed, model: settings.model });
  return resolveFitConfig(flags, notice, [parseConfig(own, { name: "the model's settings" })]);
}

/** The flags over a run's own settings, so that these need not be repeated. */
export async function resolveResumedConfig(flags: ConfigFlags, savedYaml: string): Promise<FitConfig> {
  const { parseConfig } = await import('@thalweg/config');
  try {
    return await resolveFitConfig(flags, notice, [parseConfig(savedYaml, { name: "the run's settings" })]);
  } catch (error) {
    // Flags that are sound by themselves ask for another kind of model, which the fit then refuses by name.
    if (error instanceof ThalwegError && (flags.model ?? flags.target) !== undefined)
      return resolveFitConfig(flags);
    throw error;
  }
}
