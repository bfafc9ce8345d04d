// Which package may use what.

/** Folders of packages. A package may use only those of earlier rows. */
const ROWS: readonly (readonly string[])[] = [
  ...[
    ['core', 'chromium'],
    ['schedulers', 'config', 'data', 'plot'],
    ['engine'],
    ['tensor'],
    ['contracts'],
    ['layers', 'splines', 'integrators', 'train', 'rivers'],
    ['kan', 'samplers', 'energy', 'boltzmann', 'generative', 'distributed'],
    ['geometry'],
    ['estimators'],
  ].map((row) => row.map((name) => `packages/${name}`)),
  ['apps/cli'],
  ['apps/playground'],
  [
    'apps/examples',
    'apps/installation',
    'apps/browser-tests',
    'apps/tensorflow-tests',
    'apps/reference',
    'benchmarks',
  ],
];

/** The tests of any package may use it, and nothing else may. */
const CONTRACTS = 'packages/contracts';

const WITHOUT_TENSORS: readonly string[] = ROWS[1];

/** Where Node's own modules may be imported. */
const NODE_ONLY: readonly RegExp[] = [
  /^packages\/[^/]+\/src\/node\//,
  /^packages\/engine\/src\/machine\/node\.ts$/,
  /^(packages\/(distributed|contracts|chromium)|apps|benchmarks)\//,
];

/** Optional peers that are found at run time, each with what is then found from inside it. */
export const FOUND_AT_RUN_TIME: Readonly<Record<string, readonly string[]>> = {
  '@tensorflow/tfjs-node-gpu': ['@tensorflow/tfjs'],
};

/** The row of a package's folder, or -1. */
export function rowOf(folder: string): number {
  return ROWS.findIndex((row) => row.includes(folder));
}

/** The folder of one of our packages, whether or not it exists yet. Undefined for anyone else's. */
export function folderOf(name: string): string | undefined {
  if (name === 'thalweg') return 'apps/cli';
  if (!name.startsWith('@thalweg/')) return undefined;
  const short = name.slice('@thalweg/'.length);
  return ROWS.flat().find((folder) => folder.split('/').at(-1) === short) ?? `packages/${short}`;
}

/** Why the package in `folder` may not use the package `name`, if it may not. Tests may also use their own row. */
export function objection(folder: string, name: string, use: 'shipped' | 'development'): string | undefined {
  const target = folderOf(name);
  if (target === undefined) return undefined;
  if (rowOf(target) < 0) return `${name} is not in the table of packages`;
  if (target === CONTRACTS) return use === 'shipped' ? `${name} is for tests only` : undefined;
  const lastRow = rowOf(folder) - (use === 'shipped' ? 1 : 0);
  return rowOf(target) > lastRow ? `${name} is not in an earlier row than ${folder}` : undefined;
}

export function bringsForbiddenTensors(folder: string, name: string): boolean {
  return WITHOUT_TENSORS.includes(folder) && name.startsWith('@tensorflow/');
}

export function mayUseNode(file: string): boolean {
  return NODE_ONLY.some((pattern) => pattern.test(file));
}
