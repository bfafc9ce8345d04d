// Runs before `changeset publish`, which would publish whatever it finds.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { addonFaults } from './addons.js';
import { publicPackages, root } from './workspace.js';

const build = join(root, 'packages/engine/build');
const isPending = readdirSync(join(root, '.changeset')).some((name) => name.endsWith('.md'));
const isBuilt =
  ['wasm-single.js', 'wasm-threaded.js'].every((name) => existsSync(join(build, name))) &&
  publicPackages().every(({ entryPoints }) => entryPoints.every(({ types }) => existsSync(types)));

const faults = [
  ...(isPending ? ['there are changesets; run pnpm changeset version, and commit the result'] : []),
  ...(isBuilt ? [] : ['the packages are not built; run pnpm build']),
  ...addonFaults(build),
];
if (faults.length > 0) {
  console.error(`Nothing was published, because:\n- ${faults.join('\n- ')}\nSee docs/releasing.md.`);
  process.exitCode = 1;
}
