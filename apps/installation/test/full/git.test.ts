import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/workspace.js';
import { expectMainJob, expectWebAssembly } from '../support/main-job.js';
import { newProject, npmInstall, outsideEnv, run, scratchFolder } from '../support/outside.js';
import { snapshot } from '../support/snapshot.js';

const scratch = scratchFolder();
// The first install builds from source, and leaves what it compiled here for the second.
const env = { ...outsideEnv, TURBO_CACHE_DIR: join(scratch, 'cache') };

test('npm installs from git a command that runs the main job', async () => {
  const project = newProject(scratch);
  await npmInstall(project, [await snapshot(scratch)], env);

  const command = join(project, 'node_modules/.bin/thalweg');
  await expectMainJob(command, scratch);
  await expectWebAssembly(command, scratch);
  // Open MPI is reached through koffi, whose binary is an optional dependency of an optional dependency.
  await run(join(project, 'node_modules/thalweg-workspace/dist'), process.execPath, [
    '--eval',
    "require('koffi')",
  ]);
});

test('a global install from git asks for --install-links, and works with it', async () => {
  // Compiling the kernels is slow, and the test of the local install does it.
  const repository = await snapshot(scratch, ['packages/engine/build']);
  const prefix = join(scratch, 'prefix');
  const args = ['--global', '--prefix', prefix, repository];

  await expect(npmInstall(scratch, args)).rejects.toThrow('Repeat it with --install-links');
  await npmInstall(scratch, [...args, '--install-links'], env);
  await expectMainJob(join(prefix, 'bin/thalweg'), scratch);
});

test('an install by pnpm builds no bundle', async () => {
  const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const project = newProject(scratch, { scripts: { prepare: scripts.prepare } });
  cpSync(join(root, 'apps/installation/scripts'), join(project, 'apps/installation/scripts'), {
    recursive: true,
  });

  // Started by npm, as with `npx pnpm`, so that it inherits npm's variables.
  const { stdout } = await run(project, 'npm', ['exec', '--call', 'pnpm install']);
  expect(stdout).toContain(scripts.prepare);
  expect(existsSync(join(project, 'dist'))).toBe(false);
});
