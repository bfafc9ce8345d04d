import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/workspace.js';
import { expectMainJob, expectWebAssembly } from '../support/main-job.js';
import { newProject, npmInstall, run, scratchFolder } from '../support/outside.js';
import { snapshot } from '../support/snapshot.js';

const scratch = scratchFolder();

test('npm installs from git a command that runs the main job', async () => {
  const project = newProject(scratch);
  await npmInstall(project, [await snapshot(scratch)]);

  const command = join(project, 'node_modules/.bin/thalweg');
  await expectMainJob(command, scratch);
  await expectWebAssembly(command, scratch);
  // Open MPI is reached through koffi, whose binary is an optional dependency of an optional dependency.
  await run(join(project, 'node_modules/thalweg-workspace/dist'), process.execPath, [
    '--eval',
    "require('koffi')",
  ]);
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
