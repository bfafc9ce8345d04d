// Projects outside the checkout, and a shell that knows nothing of it.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import { root } from '../../scripts/workspace.js';

/** What pnpm gives a script: with NODE_PATH, a missing dependency would be found in the checkout. */
const FROM_THE_WORKSPACE =
  /^(NODE_PATH|NODE_ENV|INIT_CWD|GIT_(DIR|INDEX_FILE|WORK_TREE)|TURBO_.*|(npm|pnpm)_(?!config_(registry|cache|userconfig|ca|.*proxy)).*)$/;

export const outsideEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !FROM_THE_WORKSPACE.test(name))),
  // The Node that runs the tests also runs what they install.
  PATH: [dirname(process.execPath), ...process.env.PATH.split(delimiter)]
    .filter((folder) => !(folder.startsWith(root) && folder.endsWith('.bin')))
    .join(delimiter),
};

/** Gives standard output and error. Rejects, with both in its message, unless the program exits with 0. */
export async function run(cwd, program, args, env = outsideEnv) {
  try {
    return await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

export function npmInstall(cwd, args, env = outsideEnv) {
  return run(cwd, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...args], env);
}

/** A folder that is removed after the file's tests. The space is there to catch a path that is not quoted. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'thalweg installation-')));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function newProject(parent, manifest = {}) {
  const folder = join(mkdtempSync(join(parent, 'user-')), 'project');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module', ...manifest }));
  return folder;
}
