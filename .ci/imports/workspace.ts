import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Import, importsOf } from './parse.js';

export interface Manifest {
  readonly name: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

export interface Use extends Import {
  /** From the root of the workspace. */
  readonly file: string;
}

export interface Package {
  /** From the root of the workspace. */
  readonly folder: string;
  readonly manifest: Manifest;
  readonly uses: readonly Use[];
}

const GENERATED = /^(node_modules|dist|build|\..*)$/;

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

function sourceFiles(root: string, folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (!entry.isDirectory()) return /\.[cm]?[jt]sx?$/.test(path) ? path : [];
    return GENERATED.test(entry.name) && !path.includes('/src/') ? [] : sourceFiles(root, path);
  });
}

function usesIn(root: string, file: string): Use[] {
  try {
    return importsOf(readFileSync(join(root, file), 'utf8'), file).map((found) => ({ ...found, file }));
  } catch (cause) {
    throw new Error(`${file} could not be read: ${(cause as Error).message}`, { cause });
  }
}

export function readPackages(root: string): Package[] {
  return ['packages', 'apps']
    .filter((group) => existsSync(join(root, group)))
    .flatMap((group) => readdirSync(join(root, group)).map((name) => `${group}/${name}`))
    .concat('benchmarks')
    .filter((folder) => existsSync(join(root, folder, 'package.json')))
    .map((folder) => ({
      folder,
      manifest: readManifest(join(root, folder)),
      uses: sourceFiles(root, folder).flatMap((file) => usesIn(root, file)),
    }));
}
