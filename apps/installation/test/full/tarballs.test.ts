import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { beforeAll, describe, expect, test } from 'vitest';
import { publicPackages, root } from '../../scripts/workspace.js';
import { expectMainJob, expectWebAssembly } from '../support/main-job.js';
import { newProject, npmInstall, run, scratchFolder } from '../support/outside.js';

const METADATA = ['description', 'keywords', 'author', 'license', 'engines', 'files'];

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
  const specifiers = entryPoints.map(({ specifier }) => specifier);
  const contents = () => new Uint8Array(readFileSync(join(tarballs, tarball)));

  test.concurrent('installs alone, with its README, licence and metadata, and imports', async ({
    expect,
  }) => {
    const project = await installAlone(name);
    const installed = join(project, 'node_modules', name);

    const names = await exportedNames(project, specifiers);
    expect(specifiers.filter((_, i) => names[i].length === 0)).toEqual([]);
    expect(['README.md', 'LICENSE'].filter((file) => !existsSync(join(installed, file)))).toEqual([]);

    const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    expect(METADATA.filter((field) => !manifest[field])).toEqual([]);
    // Two copies of tfjs do not know each other's tensors, so a library leaves the choice of one to its user.
    if (!manifest.bin) expect(manifest.dependencies?.['@tensorflow/tfjs-core']).toBeUndefined();
  });

  test.concurrent('passes publint', async ({ expect }) => {
    const { messages, pkg } = await publint({ pack: { tarball: contents().buffer }, level: 'warning' });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test.concurrent('passes are-the-types-wrong, for ES modules', async ({ expect }) => {
    const { types, entrypoints, problems } = await checkPackage(createPackageFromTarballData(contents()));
    expect(types).toEqual({ kind: 'included' });
    expect(Object.keys(entrypoints).map((subpath) => name + subpath.slice(1))).toEqual(specifiers);
    expect(
      problems.filter(({ resolutionKind }) => !['node10', 'node16-cjs'].includes(resolutionKind)),
    ).toEqual([]);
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
