// A release, from the changesets to a user's project, in a copy of the workspace and a registry of its own.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ADDONS } from '../../scripts/addons.js';
import { publicPackages, root } from '../../scripts/workspace.js';
import { expectMainJob } from '../support/main-job.js';
import { newProject, npmInstall, run, scratchFolder } from '../support/outside.js';
import { startRegistry } from '../support/registry.js';
import { snapshot } from '../support/snapshot.js';
import { standInAddon } from '../support/stand-ins.js';

const scratch = scratchFolder();
const copy = join(scratch, 'workspace');
const packages = publicPackages();
const registry = await startRegistry(scratch);
afterAll(registry.stop);

const inCopy = (path) => join(copy, relative(root, path));
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const changeset = (command) =>
  run(
    copy,
    process.execPath,
    [join(root, 'node_modules/@changesets/cli/bin.js'), command],
    registry.publisherEnv,
  );

/** Our scope comes from the test's registry, and all else from the one that npm is set up with. */
function newUser() {
  const project = newProject(scratch);
  writeFileSync(join(project, '.npmrc'), `@thalweg:registry=${registry.url}\n`);
  return project;
}

async function evaluate(project, program) {
  return JSON.parse(
    (await run(project, process.execPath, ['--input-type=module', '--eval', program])).stdout,
  );
}

let version: string;
let samplersOnly: string;

beforeAll(async () => {
  await run(scratch, 'git', ['clone', (await snapshot(scratch)).replace('git+', ''), copy]);
  for (const setting of ['user.name=test', 'user.email=test@example.invalid', 'tag.gpgSign=false']) {
    await run(copy, 'git', ['config', ...setting.split('=')]);
  }
  // pnpm reads the version of a `workspace:` dependency through its link.
  const filters = packages.map(({ name }) => `--filter=${name}`);
  await run(copy, 'pnpm', [
    'install',
    ...filters,
    '--frozen-lockfile',
    '--prefer-offline',
    '--ignore-scripts',
  ]);

  const build = join(root, 'packages/engine/build');
  for (const built of [build, ...packages.map(({ folder }) => join(folder, 'dist'))]) {
    cpSync(built, inCopy(built), { recursive: true });
  }
  for (const name of Object.keys(ADDONS).filter((name) => !existsSync(join(build, name)))) {
    writeFileSync(join(inCopy(build), name), standInAddon(name));
  }

  // These would outrank the publisher's environment.
  for (const folder of [copy, ...packages.map(({ folder }) => inCopy(folder))]) {
    expect(existsSync(join(folder, '.npmrc')), `${folder} has an .npmrc`).toBe(false);
    expect(JSON.stringify(manifestIn(folder).publishConfig ?? {})).not.toContain('registry');
  }
  expect(readFileSync(join(copy, 'pnpm-workspace.yaml'), 'utf8')).not.toMatch(/^\W*(registr|\S+:registry)/m);

  // So that there is something to release just after a release, too.
  writeFileSync(join(copy, '.changeset/rehearsal.md'), "---\n'thalweg': patch\n---\n\nA rehearsal.\n");
  await changeset('version');
  ({ version } = manifestIn(join(copy, 'apps/cli')));
  await changeset('publish');

  samplersOnly = newUser();
  await npmInstall(samplersOnly, ['@thalweg/samplers']);
});

test('every package gets the same new version, and the changesets become changelogs', () => {
  expect(version).not.toBe(packages[0].version);
  for (const { name, folder } of packages) {
    expect(manifestIn(inCopy(folder)).version, name).toBe(version);
    expect(readFileSync(join(inCopy(folder), 'CHANGELOG.md'), 'utf8'), name).toContain(`\n## ${version}\n`);
  }
  expect(readdirSync(join(copy, '.changeset'))).toEqual(['config.json']);
});

test('the public packages are published and tagged, and no others', async () => {
  const tags = (await run(copy, 'git', ['tag'])).stdout.trim().split('\n');
  expect(tags.sort()).toEqual(packages.map(({ name }) => `${name}@${version}`).sort());

  const names = packages.map(({ name }) => name);
  for (const name of names) {
    const { dependencies, peerDependencies } = await (await fetch(`${registry.url}${name}/latest`)).json();
    for (const [dependency, range] of Object.entries({ ...dependencies, ...peerDependencies })) {
      if (dependency.startsWith('@thalweg/'))
        expect([names.includes(dependency), range]).toEqual([true, `^${version}`]);
      else expect(range, `${dependency} of ${name}`).toMatch(/^[\^~]?\d/);
    }
  }
});

test('@thalweg/samplers installs alone, and draws from a normal law on the native engine', async () => {
  const installed = readdirSync(join(samplersOnly, 'node_modules/@thalweg'));
  expect(installed).toEqual(['core', 'engine', 'integrators', 'samplers', 'tensor']);

  const { backend, mean, variance } = await evaluate(
    samplersOnly,
    `import * as tf from '@tensorflow/tfjs-core';
     import { mala, sample } from '@thalweg/samplers';
     import { init, key } from '@thalweg/tensor';
     const { backend } = await init();
     const energy = (x) => tf.sum(tf.div(tf.square(tf.sub(x, 3)), 8), -1);
     const { samples } = sample(mala(energy), { key: key(0), initial: tf.zeros([4000, 1]), warmup: 200, steps: 200 });
     const { mean, variance } = tf.moments(samples);
     console.log(JSON.stringify({ backend, mean: mean.arraySync(), variance: variance.arraySync() }));`,
  );
  expect(backend).toBe('native');
  expect(Math.abs(mean - 3)).toBeLessThan(0.15);
  expect(Math.abs(variance - 4)).toBeLessThan(0.4);
});

test("the engine holds every addon, takes the machine's own, and else uses WebAssembly", async () => {
  const build = join(samplersOnly, 'node_modules/@thalweg/engine/build');
  expect(readdirSync(build)).toEqual(expect.arrayContaining(Object.keys(ADDONS)));

  const others = Object.keys(ADDONS)
    .map((name) => name.replace('.node', ''))
    .filter((target) => target !== `${process.platform}-${process.arch}`);
  for (const target of [...others, 'win32-x64']) {
    const [platform, arch] = target.split('-');
    const engine = await evaluate(
      samplersOnly,
      `import { init } from '@thalweg/tensor';
       Object.defineProperties(process, { platform: { value: '${platform}' }, arch: { value: '${arch}' } });
       console.log(JSON.stringify(await init()));`,
    );
    expect(engine).toMatchObject({ backend: 'wasm', fallbackReason: expect.stringContaining(target) });
  }
});

test('thalweg installs, and runs the main job', async () => {
  const project = newUser();
  // npm cannot take one unscoped name from another registry, so it is given the address that the name leads to.
  const { dist } = await (await fetch(`${registry.url}thalweg/latest`)).json();
  await npmInstall(project, [dist.tarball]);

  const command = join(project, 'node_modules/.bin/thalweg');
  expect((await run(project, command, ['--version'])).stdout.trim()).toBe(version);
  await expectMainJob(command, scratch);
});
