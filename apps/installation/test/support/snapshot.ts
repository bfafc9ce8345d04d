import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/workspace.js';
import { run } from './outside.js';

const SETTINGS = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgSign=false'];

/**
 * The `git+file:` address of the repository as it would be if the working tree were committed.
 * Of what git ignores, it holds only the paths in `extras`.
 */
export async function snapshot(scratch, extras = []) {
  const repository = mkdtempSync(join(scratch, 'repository-'));
  await run(repository, 'git', ['init']);
  const options = [`--git-dir=${repository}/.git`, '--work-tree=.', ...SETTINGS.flatMap((s) => ['-c', s])];
  const git = (...args) => run(root, 'git', [...options, ...args]);
  await git('add', '--all');
  for (const path of extras) await git('add', '--force', path);
  await git('commit', '--no-verify', '--message=Snapshot');
  return `git+${pathToFileURL(repository)}`;
}
