// tarballs [FOLDER]: builds every public package, and packs it into FOLDER, by default tarballs/.
import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { publicPackages, root } from './workspace.js';

const folder = resolve(process.argv[2] ?? join(root, 'tarballs'));
const packages = publicPackages();
const filters = packages.map(({ name }) => `--filter=${name}`);

execFileSync('pnpm', ['exec', 'turbo', 'run', 'build', ...filters, '--output-logs=errors-only'], {
  cwd: root,
  stdio: 'inherit',
});
execFileSync('pnpm', [...filters, 'pack', '--pack-destination', folder], { cwd: root, encoding: 'utf8' });
for (const { tarball } of packages) console.log(join(folder, tarball));
