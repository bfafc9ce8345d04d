import * as config from '@thalweg/config';
import * as files from '@thalweg/config/node';
import type { Scale } from '../component.js';
import { columnNames, times, written } from '../inputs.js';
import { bound, directFamily } from '../mechanisms.js';

function settings({ batch }: Scale, name = 'network'): Record<string, unknown> {
  const metadata = Object.fromEntries(columnNames(batch).map((key, at) => [key, at]));
  return { name, type: 'model', modelClass: 'mlp', inputDim: 2, outputDim: 1, hiddenDims: [8], metadata };
}

const yaml = (scale: Scale, name?: string): string => config.formatConfigYaml(settings(scale, name));

export default directFamily(
  { package: 'config', family: 'settings', work: 'a config of `batch` values' },
  'plain',
  {
    parseConfig: (scale) => bound(config.parseConfig, yaml(scale)),
    parseOverrides: ({ batch }) =>
      bound(
        config.parseOverrides,
        columnNames(batch).map((key) => `metadata.${key}=1`),
      ),
    loadConfig(scale) {
      const text = yaml(scale);
      return bound(config.loadConfig, 'model.yaml', { read: (name) => ({ name, text }) });
    },
    readConfig: (scale, folder) => bound(files.readConfig, written(folder, 'model.yaml', yaml(scale))),
    readConfigFolder(scale, folder) {
      times(4, (at) => written(folder, `model${at}.yaml`, yaml(scale, `network${at}`)));
      return async () => {
        const registry = config.createConfigRegistry();
        await files.readConfigFolder(registry, folder);
        return registry.list();
      };
    },
    createConfigRegistry(scale) {
      const model = settings(scale);
      return () => config.createConfigRegistry().register('model', model);
    },
    toJsonSchema: () => bound(config.toJsonSchema, config.experimentSchema),
    resolveConfig: (scale) => bound(config.resolveConfig, config.modelSchema, settings(scale)),
    mergeConfig: (scale) => bound(config.mergeConfig, settings(scale), settings(scale)),
    formatConfigYaml: (scale) => bound(config.formatConfigYaml, settings(scale)),
    formatConfigJson: (scale) => bound(config.formatConfigJson, settings(scale)),
  },
);
