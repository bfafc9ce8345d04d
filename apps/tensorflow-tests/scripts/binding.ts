// Installs tfjs-node-gpu into build/ without its installer, whose download is not always reachable, and compiles its
// binding against the libtensorflow of a Python wheel. It does nothing if build/ is up to date.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const WHEEL = 'tensorflow-cpu==2.22.0';
const PACKAGE = '@tensorflow/tfjs-node-gpu';
const PACKAGE_VERSION = '4.22.0';

const build = join(import.meta.dirname, '../build');
const unpacker = join(import.meta.dirname, 'unpack_wheel.py');
const library = join(build, 'tensorflow');
const installed = join(build, 'node_modules', PACKAGE);

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

function run(command: string, args: readonly string[], advice: string): void {
  if (spawnSync(command, args, { cwd: build, stdio: 'inherit' }).status !== 0) {
    fail(`"${command} ${args.slice(0, 3).join(' ')} …" failed. ${advice}`);
  }
}

function fetchLibrary(): void {
  const python = process.env.THALWEG_PYTHON ?? 'python3';
  const advice = `Name a Python with pip, for which ${WHEEL} has a wheel, in THALWEG_PYTHON.`;
  run(
    python,
    ['-m', 'pip', 'download', WHEEL, '--no-deps', '--quiet', '--disable-pip-version-check'],
    advice,
  );
  const [wheel] = readdirSync(build).filter((name) => name.endsWith('.whl'));
  run(python, [unpacker, wheel, build], advice);
  rmSync(join(build, wheel));
}

function fetchPackage(): void {
  writeFileSync(join(build, 'package.json'), '{ "private": true }\n');
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['install', `${PACKAGE}@${PACKAGE_VERSION}`, ...flags], 'It needs npm and its registry.');
}

function compileBinding(): void {
  const { include_dir: nodeHeaders } = createRequire(import.meta.url)('node-api-headers');
  const folder = join(installed, 'lib/napi-v8');
  mkdirSync(folder, { recursive: true });
  const args = [
    ...['-std=c++17', '-O1', '-w', '-shared', '-fPIC', '-DNODE_GYP_MODULE_NAME=tfjs_binding'],
    ...[`-I${nodeHeaders}`, `-I${join(library, 'include')}`],
    ...['tfjs_backend.cc', 'tfjs_binding.cc'].map((name) => join(installed, 'binding', name)),
    ...[`-L${library}`, '-l:libtensorflow_cc.so.2', '-l:libtensorflow_framework.so.2'],
    ...['-Wl,-rpath,$ORIGIN/../../../../../tensorflow', '-o', join(folder, 'tfjs_binding.node')],
  ];
  const [compiler, ...flags] = (process.env.CXX || 'c++').trim().split(/\s+/);
  run(compiler, [...flags, ...args], 'It needs a C++17 compiler, which CXX can name.');
}

if (process.platform !== 'linux' || process.arch !== 'x64') {
  fail(`The tests on TensorFlow need Linux on x64, and this is ${process.platform} on ${process.arch}.`);
}

const stampPath = join(build, 'stamp');
const recipe = [import.meta.filename, unpacker].map((path) => readFileSync(path, 'utf8')).join('');
const stamp = createHash('sha256').update(recipe).digest('hex');
if (!existsSync(stampPath) || readFileSync(stampPath, 'utf8') !== stamp) {
  console.log(`Building the binding of ${PACKAGE} against ${WHEEL}.`);
  rmSync(build, { recursive: true, force: true });
  mkdirSync(build);
  fetchLibrary();
  fetchPackage();
  compileBinding();
  writeFileSync(stampPath, stamp);
}
