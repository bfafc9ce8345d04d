import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { type Environment, interpolate } from './environment.js';
import type { ConfigLayer } from './layer.js';
import { configLimits } from './limits.js';
import { parseConfig } from './parse.js';
import { show } from './tree.js';

/** The text of a configuration, and where it came from. */
export interface ConfigFile {
  /** What messages call it. */
  readonly name: string;
  /** The same for every name of one file. Default its name. */
  readonly id?: string;
  readonly text: string;
}

/** The options of {@link loadConfig}. */
export interface LoadConfigOptions {
  /** Finds a file by the name that `from` gave it in `extends`. The first file has no `from`. */
  read(name: string, from?: ConfigFile): ConfigFile | Promise<ConfigFile>;
  /** What `${env:NAME}` reads within `extends`. Default none. */
  env?: Environment;
}

/** The layers of a file, after those of all that it `extends`: one name, or a list in which later ones win. */
export async function loadConfig(
  name: string,
  { read, env = {}, ...rest }: LoadConfigOptions,
): Promise<ConfigLayer[]> {
  requireNoOtherOptions('loadConfig', rest);
  requireFunction('loadConfig', { read });
  let fileCount = 0;

  const visit = async (file: ConfigFile, children: readonly ConfigFile[]): Promise<ConfigLayer[]> => {
    const chain = [...children, file];
    const layer = parseConfig(file.text, { name: file.name });
    const { extends: parents = null, ...settings } = layer.values;
    const where = layer.locate(['extends']);
    const layers: ConfigLayer[] = [];
    for (const parent of parents === null ? [] : [parents].flat()) {
      if (typeof parent !== 'string' || parent === '') {
        throw new ThalwegError(
          `${where}: extends must be a file name or a list of them, got ${show(parents)}.`,
        );
      }
      if (++fileCount >= configLimits.files) {
        throw new ThalwegError(
          `${where}: extends reaches more than ${configLimits.files} files. Merge some.`,
        );
      }
      const parentName = interpolate(parent, env, `${where}: extends`);
      const found = await (async () => read(parentName, file))().catch((error) => {
        throw error instanceof ThalwegError
          ? new ThalwegError(`${where}: ${error.message}`, { cause: error })
          : error;
      });
      if (chain.some((seen) => (seen.id ?? seen.name) === (found.id ?? found.name))) {
        const cycle = [...chain, found].map((link) => link.name).join(' → ');
        throw new ThalwegError(`${where}: extends goes round in a cycle: ${cycle}. Remove one link.`);
      }
      layers.push(...(await visit(found, chain)));
    }
    return [...layers, layer.with(settings)];
  };
  return visit(await read(name), []);
}
