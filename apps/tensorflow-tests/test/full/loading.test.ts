import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const here = join(import.meta.dirname, '../..');
const built = join(here, 'build/node_modules');
const command = join(here, '../cli/bin/thalweg.js');
const scratch = mkdtempSync(join(tmpdir(), 'thalweg-loading-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function node(args, path, program = process.execPath) {
  return spawnSync(program, args, { cwd: here, encoding: 'utf8', env: { ...process.env, NODE_PATH: path } });
}

/** An install that has only these parts of the package, and finds its dependencies in the whole one. */
function partial(name, ...parts) {
  for (const part of parts)
    cpSync(join(built, PACKAGE, part), join(scratch, name, PACKAGE, part), { recursive: true });
  return [join(scratch, name), built].join(delimiter);
}

function withOtherCore() {
  const path = partial('other-core', 'package.json', 'dist');
  for (const name of ['tfjs', 'tfjs-core']) {
    const folder = join(scratch, 'other-core/@tensorflow', name);
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "version": "4.23.0" }');
    writeFileSync(join(folder, 'index.js'), '');
  }
  return path;
}

/** The rules of tfjs give 5.437 for (x eˣ)″ at 1, which is 3e. */
const PROGRAM = `
  import { createRequire } from 'node:module';
  import * as tf from '@tensorflow/tfjs-core';
  import { init } from '@thalweg/tensor';
  await init({ backend: 'wasm', threads: 1 });
  const failure = await init({ backend: 'tensorflow' }).then(() => null, ({ code, message }) => ({ code, message }));
  const cores = Object.values(createRequire(import.meta.url).cache).filter(({ id }) => id.endsWith('tf-core.node.js'));
  console.log(JSON.stringify({
    failure,
    backend: tf.getBackend(),
    cores: new Set(cores.map(({ exports }) => exports)).size,
    curvature: tf.grad(tf.grad((x) => tf.mul(x, tf.exp(x))))(tf.scalar(1)).arraySync(),
    largest: tf.topk([1, 3, 2]).values.arraySync(),
  }));`;
const SOUND = { cores: 1, curvature: expect.closeTo(3 * Math.E, 4), largest: [3] };

test('on the current Node, where the package alone fails, it runs with our rules and our tfjs-core', () => {
  const latest = execFileSync('npx', ['-y', 'node@latest', '--print', 'process.execPath'], {
    cwd: scratch,
    encoding: 'utf8',
  }).trim();
  expect(node(['-e', `require('${PACKAGE}').add(1, 2)`], built, latest).stderr).toContain(
    'isNullOrUndefined',
  );

  const { stdout, stderr } = node(['--input-type=module', '-e', PROGRAM], built, latest);
  expect(JSON.parse(stdout || 'null'), stderr).toEqual({ failure: null, backend: 'tensorflow', ...SOUND });
  expect(stderr).not.toMatch(/already|Overwriting|Deprecation/);
});

test.each([
  ['absent', () => '', /is not installed.*npm install @tensorflow\/tfjs-node-gpu$/],
  ['without its binding', () => partial('unbuilt', 'package.json', 'dist'), /never built.*npm rebuild/],
  [
    'without libtensorflow',
    () => partial('unlinked', 'package.json', 'dist', 'lib'),
    /cannot open libtensorflow \(libtensorflow_cc.*npm rebuild/,
  ],
  ['with another tfjs-core', withOtherCore, /brings tfjs-core 4\.23\.0, and this program runs 4\.22\.0/],
])('a package that is %s is an error that says what to do, and changes nothing', (_, install, message) => {
  const { stdout, stderr } = node(['--input-type=module', '-e', PROGRAM], install());
  const failure = { code: 'unavailable', message: expect.stringMatching(message) };
  expect(JSON.parse(stdout || 'null'), stderr).toEqual({ failure, backend: 'thalweg', ...SOUND });
});

test('doctor says whether it loads, and an explicit choice never falls back', () => {
  const doctor = (path, ...flags) => node([command, 'doctor', '--json', ...flags], path);
  expect(JSON.parse(doctor('').stdout).tensorflow).toEqual({
    available: false,
    detail: expect.stringMatching(/^@tensorflow\/tfjs-node-gpu is not installed/),
  });
  expect(doctor('', '--backend', 'tensorflow')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('npm install'),
  });
  const { status, stdout } = doctor(built, '--backend', 'tensorflow');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    { backend: 'tensorflow', tensorflow: { available: true } },
  ]);
});
