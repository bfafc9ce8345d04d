import type { Path, Tree } from './tree.js';

/** Settings as they were written in one file or one override, and not yet checked. */
export class ConfigLayer {
  readonly values: Tree;
  /** Where the key at a path was written, such as `run.yaml:12`. */
  readonly locate: (path: Path) => string;

  constructor(values: Tree, locate: (path: Path) => string) {
    this.values = values;
    this.locate = locate;
  }
}

/** Layers and plain objects, of which later ones win. Only layers may refer to the environment. */
export type ConfigSource = ConfigLayer | object | readonly (ConfigLayer | object)[];

export function layersOf(source: ConfigSource): readonly (ConfigLayer | object)[] {
  return Array.isArray(source) ? source : [source];
}
