import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface PublicPackage {
  readonly name: string;
  /** The file name that packing gives it. */
  readonly tarball: string;
  /** What a program may import, such as `@thalweg/data/node`. */
  readonly entryPoints: readonly string[];
}

export const root: string = fileURLToPath(new URL('../../..', import.meta.url));

/** Every package of the workspace that is not private. */
export function publicPackages(): PublicPackage[] {
  const listing = execFileSync('pnpm', ['list', '--recursive', '--depth=-1', '--json'], {
    cwd: root,
    encoding: 'utf8',
  });
  return (JSON.parse(listing) as { path: string }[])
    .map(({ path }) => JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')))
    .filter((manifest) => !manifest.private)
    .map(({ name, version, exports }) => ({
      name,
      tarball: `${name.replace('@', '').replace('/', '-')}-${version}.tgz`,
      entryPoints: Object.keys(exports).map((subpath) => name + subpath.slice(1)),
    }));
}
