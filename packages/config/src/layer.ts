import type { ConfigPath, ConfigTree } from './tree.js';

/** Settings as they were written in one file or one override, and not yet checked. */
export class ConfigLayer {
  readonly values: ConfigTree;
  /** Where the key at a path was written, such as `run.yaml:12`. */
  readonly locate: (path: ConfigPath) => string;
  /** How the number at a path was written, since `007` and `1.10` mean more as text than as numbers. */
  readonly numeralAt: (path: ConfigPath) => string | undefined;

  constructor(
    values: ConfigTree,
    locate: ConfigLayer['locate'],
    numeralAt: ConfigLayer['numeralAt'] = () => undefined,
  ) {
    this.values = values;
    this.locate = locate;
    this.numeralAt = numeralAt;
  }

  /** Other values, from the same place. */
  with(values: ConfigTree): ConfigLayer {
    return new ConfigLayer(values, this.locate, this.numeralAt);
  }
}

/** Layers and plain objects, of which later ones win. Only layers may refer to the environment. */
export type ConfigSource = ConfigLayer | object | readonly (ConfigLayer | object)[];

export function layersOf(source: ConfigSource): readonly (ConfigLayer | object)[] {
  return Array.isArray(source) ? source : [source];
}
