// Checks every C++ file, the tests' too: its format, and that it compiles without a warning.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { findCompiler, runCompiler, variantFlags } from './native.js';
import { kernelRoot, packageRoot, variantSource, warningsAsErrors } from './sources.js';

const files: string[] = [kernelRoot, join(packageRoot, 'test')].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.(cc|h)$/.test(path))
    .map((path) => join(folder, path)),
);

function checkFormat(): Promise<unknown> {
  const formatter = dirname(createRequire(import.meta.url).resolve('@wasm-fmt/clang-format'));
  const style = `--style=file:${join(packageRoot, '../../.clang-format')}`;
  const args = [join(formatter, 'clang-format-cli.cjs'), style, '--dry-run', '-Werror', ...files];
  return promisify(execFile)(process.execPath, args);
}

/** Headers are checked through the files that include them. The WebAssembly build checks its own host. */
function checkWarnings(): Promise<unknown>[] {
  return files
    .filter((file) => file.endsWith('.cc') && file !== join(kernelRoot, 'hosts/wasm.cc'))
    .flatMap((file) =>
      (file === join(kernelRoot, variantSource) ? variantFlags[process.arch] : [[]]).map((flags) =>
        runCompiler([...warningsAsErrors, ...flags, '-fsyntax-only', file]),
      ),
    );
}

const compiler = await findCompiler();
if ('obstacle' in compiler) {
  console.error(`The C++ cannot be checked, because ${compiler.obstacle}. Install g++ or clang, or set CXX.`);
  process.exit(1);
}

const results = await Promise.allSettled([checkFormat(), ...checkWarnings()]);
const failures = results.filter((result) => result.status === 'rejected');
for (const { reason } of failures) console.error(reason.stderr || reason.message);
if (failures.length > 0) process.exitCode = 1;
else console.log(`Checked ${files.length} C++ files.`);
