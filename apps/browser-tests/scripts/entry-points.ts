import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGES = join(import.meta.dirname, '../../../packages');
const NODE_ONLY = /^@thalweg\/distributed|\/node$/;

/** Each name that a page may import, such as `@thalweg/layers/blocks`, as the published packages declare them. */
export function browserEntryPoints(): string[] {
  return readdirSync(PACKAGES)
    .map((folder) => join(PACKAGES, folder, 'package.json'))
    .filter(existsSync)
    .map((path) => JSON.parse(readFileSync(path, 'utf8')))
    .filter((manifest) => !manifest.private)
    .flatMap(({ name, exports }) => Object.keys(exports).map((path) => name + path.slice(1)))
    .filter((name) => !NODE_ONLY.test(name) && !/\/internal|\.json$/.test(name));
}
