import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface EntryPoint {
  /** What a program imports, such as `@thalweg/data/node`. */
  readonly specifier: string;
  /** The path of its built declarations. */
  readonly types: string;
}

export interface PublicPackage {
  readonly name: string;
  readonly version: string;
  readonly folder: string;
  /** The file name that packing gives it. */
  readonly tarball: string;
  readonly entryPoints: readonly EntryPoint[];
}

export const root: string = fileURLToPath(new URL('../../..', import.meta.url));

/** Every package of the workspace that is not private. */
export function publicPackages(): PublicPackage[] {
  const listing = execFileSync('pnpm', ['list', '--recursive', '--depth=-1', '--json'], {
    cwd: root,
    encoding: 'utf8',
  });
  return (JSON.parse(listing) as { path: string; private: boolean }[])
    .filter((project) => !project.private)
    .map(({ path: folder }) => {
      const { name, version, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      return {
        name,
        version,
        folder,
        tarball: `${name.replace('@', '').replace('/', '-')}-${version}.tgz`,
        entryPoints: Object.entries<{ types: string }>(exports).map(([subpath, { types }]) => ({
          specifier: name + subpath.slice(1),
          types: join(folder, types),
        })),
      };
    });
}
