import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { beforeAll, describe, expect, test } from 'vitest';
import { publicPackages, root } from '../../scripts/workspace.js';
import { expectMainJob, expectWebAssembly } from '../support/main-job.js';
import { newProject, npmInstall, run, scratchFolder } from '../support/outside.js';

const scratch = scratchFolder();
const tarballs = join(scratch, 'tarballs');
const packages = publicPackages();
const sources = Object.fromEntries(
  packages.map(({ name, tarball }) => [name, `file:${tarballs}/${tarball}`]),
);

beforeAll(() => run(root, 'pnpm', ['tarballs', tarballs]));

/** Nothing is hoisted, so each package finds only what it declares. Its siblings come from their tarballs. */
async function installAlone(name) {
  const project = newProject(scratch, { dependencies: { [name]: sources[name] } });
  const settings = { overrides: sources, hoist: false, strictPeerDependencies: true };
  writeFileSync(join(project, 'pnpm-workspace.yaml'), JSON.stringify(settings));
  await run(project, 'pnpm', ['install', '--prefer-offline']);
  return project;
}

async function exportedNames(cwd, entryPoints) {
  const program = `
    const modules = await Promise.all(${JSON.stringify(entryPoints)}.map((entry) => import(entry)));
    console.log(JSON.stringify(modules.map((module) => Object.keys(module))));`;
  return JSON.parse((await run(cwd, process.execPath, ['--input-type=module', '--eval', program])).stdout);
}

test('there is one tarball for each public package', () => {
  expect(Object.keys(sources)).toEqual(expect.arrayContaining(['thalweg', '@thalweg/engine']));
  expect(readdirSync(tarballs).sort()).toEqual(packages.map(({ tarball }) => tarball).sort());
});

describe.each(packages)('$name', ({ name, tarball, entryPoints }) => {
  test.concurrent('installs alone, imports, and passes publint', async ({ expect }) => {
    const project = await installAlone(name);
    const installed = join(project, 'node_modules', name);

    const names = await exportedNames(project, entryPoints);
    expect(entryPoints.filter((_, i) => names[i].length === 0)).toEqual([]);
    expect(['README.md', 'LICENSE'].filter((file) => !existsSync(join(installed, file)))).toEqual([]);

    const { messages, pkg } = await publint({ pkgDir: installed, pack: false, level: 'warning' });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test.concurrent('passes are-the-types-wrong', async ({ expect }) => {
    const attw = join(import.meta.dirname, '../../node_modules/.bin/attw');
    const flags = ['--profile=esm-only', '--no-definitely-typed'];
    // It fails on any problem, but passes a package that has no types at all.
    const { stdout } = await run(tarballs, attw, [tarball, ...flags]);
    expect(stdout).not.toContain('does not contain types');
    for (const entryPoint of entryPoints) expect(stdout).toContain(`"${entryPoint}"`);
  });
});

test('the packed command, installed alone, runs the main job', async () => {
  const command = join(await installAlone('thalweg'), 'node_modules/.bin/thalweg');
  await expectMainJob(command, scratch);
  await expectWebAssembly(command, scratch);
});

test('npm installs all the tarballs together, and the command runs the main job', async () => {
  const project = newProject(scratch);
  await npmInstall(
    project,
    packages.map(({ tarball }) => join(tarballs, tarball)),
  );
  await expectMainJob(join(project, 'node_modules/.bin/thalweg'), scratch);
});
