// The root's `prepare` script. When npm installs or packs the repository, this builds the `thalweg` command
// and puts it into dist/ with all that it needs, at the versions in the lockfile.
// It is JavaScript, and imports only Node's modules, because it runs before anything is built.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const { name: packageName, packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Settings that npm hands down, which say where and what the user installs, not how to build. */
const USERS_CHOICES = /^npm_config_(global|location|prefix|omit|production|only|package|call|dry_run)$/i;

/** @param {string} message */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/** In a global install from git, npm links to its temporary clone, deletes the clone, and reports success. */
function wouldLeaveDeadLink() {
  const { _PACOTE_NO_PREPARE_: isTemporaryClone, npm_config_global_prefix: prefix = '' } = process.env;
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', packageName);
  return Boolean(isTemporaryClone) && existsSync(installed) && realpathSync(installed) === realpathSync(root);
}

/** For a git dependency npm runs this twice: as it installs the tools in its clone, and as it packs the clone. */
function packingFollows() {
  const { _PACOTE_NO_PREPARE_: isTemporaryClone, INIT_CWD: startedIn = '' } = process.env;
  return Boolean(isTemporaryClone) && existsSync(startedIn) && realpathSync(startedIn) === realpathSync(root);
}

/** @param {string} npm The path of npm's own script. */
function bundle(npm) {
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !USERS_CHOICES.test(name))),
    // Only a part of the workspace is installed, which pnpm would otherwise complete.
    npm_config_verify_deps_before_run: 'false',
    TURBO_TELEMETRY_DISABLED: '1',
  };

  /** @param {string[]} args */
  function pnpm(...args) {
    const { status } = spawnSync(
      process.execPath,
      [npm, 'exec', '--yes', `--package=${packageManager}`, '--', 'pnpm', ...args],
      // Standard output belongs to npm: `npm pack` names its tarball there.
      { cwd: root, env, stdio: ['ignore', process.stderr, process.stderr] },
    );
    if (status !== 0) fail(`Thalweg was not built: "pnpm ${args.join(' ')}" failed with the errors above.`);
  }

  pnpm(
    'install',
    '--filter={.}',
    '--filter=thalweg...',
    '--frozen-lockfile',
    '--prod=false',
    '--ignore-scripts',
    '--config.confirm-modules-purge=false',
  );
  pnpm('exec', 'turbo', 'run', 'build', '--filter=thalweg', '--env-mode=loose', '--output-logs=new-only');
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  pnpm(
    'deploy',
    '--filter=thalweg',
    '--prod',
    '--ignore-scripts',
    '--config.inject-workspace-packages=true',
    // npm drops symbolic and hard links from a package, so every file must be a plain copy.
    '--config.node-linker=hoisted',
    '--config.package-import-method=copy',
    'dist',
  );
}

// pnpm runs `prepare` too, at every install in a clone, where the bundle is of no use.
const client = process.env.npm_execpath ?? '';
if (basename(client).startsWith('npm')) {
  if (wouldLeaveDeadLink()) {
    fail(
      'A global install from git would link to a folder that npm deletes. Repeat it with --install-links.',
    );
  }
  if (!packingFollows()) bundle(client);
}
