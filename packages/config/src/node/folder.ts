import { readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { LoadConfigOptions } from '../extends.js';
import { ConfigLayer } from '../layer.js';
import { type ConfigRegistry, type ConfigType, configTypes } from '../registry.js';
import { own } from '../tree.js';
import { readConfig, unreadable } from './read.js';

function typeOf(stem: string, layers: readonly ConfigLayer[]): ConfigType | undefined {
  const stated = layers.map((layer) => own(layer.values, 'type')).findLast(Boolean);
  const prefix = stem
    .toLowerCase()
    .split(/[-_.]/)[0]
    .replace(/^eval$/, 'evaluation');
  return configTypes.find((type) => type === stated) ?? configTypes.find((type) => type === prefix);
}

/**
 * Registers each YAML or JSON file in a folder, under its own `name` or else its file name. Its type is its `type`, or
 * the start of its file name, as in `model_small.yaml` or `eval_full.yaml`. A file with neither becomes a template.
 */
export async function readConfigFolder(
  registry: ConfigRegistry,
  folder: string,
  options: Pick<LoadConfigOptions, 'env'> = {},
): Promise<void> {
  const entries = await readdir(folder).catch((cause) => Promise.reject(unreadable(folder, cause)));
  const names = entries.filter((name) => /^[^.].*\.(ya?ml|json)$/i.test(name)).sort();
  if (names.length === 0) {
    throw new ThalwegError(`readConfigFolder: ${folder} holds no .yaml, .yml or .json file. Check the path.`);
  }
  const files = [];
  for (const name of names) {
    const path = join(folder, name);
    const layers = await readConfig(path, options);
    const stem = parse(name).name;
    files.push({ path, stem, layers, type: typeOf(stem, layers) });
  }
  for (const { stem, layers, type } of files) if (!type) registry.registerTemplate(stem, layers);
  for (const type of configTypes) {
    for (const { path, stem, layers } of files.filter((file) => file.type === type)) {
      // A name is not inherited, or a file would clash with the one that it extends.
      registry.register(type, layers.toSpliced(-1, 0, new ConfigLayer({ name: stem }, () => path)));
    }
  }
}
