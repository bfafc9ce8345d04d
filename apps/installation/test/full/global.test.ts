import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/workspace.js';
import { expectMainJob } from '../support/main-job.js';
import { npmInstall, outsideEnv, scratchFolder } from '../support/outside.js';
import { snapshot } from '../support/snapshot.js';

const scratch = scratchFolder();

test('a global install from git asks for --install-links, and works with it', async () => {
  // Building is slow, and the test of the local install does it. This one takes the workspace's results.
  const env = { ...outsideEnv, TURBO_CACHE_DIR: join(root, '.turbo/cache'), TURBO_CACHE: 'local:r' };
  const repository = await snapshot(scratch, ['packages/engine/build']);
  const prefix = join(scratch, 'prefix');
  const args = ['--global', '--prefix', prefix, repository];

  await expect(npmInstall(scratch, args)).rejects.toThrow('Repeat it with --install-links');
  await npmInstall(scratch, [...args, '--install-links'], env);
  await expectMainJob(join(prefix, 'bin/thalweg'), scratch);
});
