// Builds the kernels into build/: always for WebAssembly, and as an addon where there is a compiler.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addon, buildNative, findCompiler } from './native.js';
import { commonFlags, packageRoot, refresh } from './sources.js';
import { buildWasm, wasmRecipe } from './wasm.js';

const addonPath = join(packageRoot, 'build', `${process.platform}-${process.arch}.node`);
const compiler = await findCompiler();

if ('obstacle' in compiler) {
  rmSync(addonPath, { force: true });
  console.log(`Building for WebAssembly only, because ${compiler.obstacle}.`);
}

await Promise.all([
  'version' in compiler &&
    refresh(addonPath, compiler.version + commonFlags, (path) => buildNative(path, addon)),
  refresh(join(packageRoot, 'build', 'wasm.js'), wasmRecipe, async (path) =>
    writeFileSync(path, await buildWasm()),
  ),
]);
