// Builds the kernels into build/: always for WebAssembly, and as an addon where a compiler can.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addon, buildNative, findCompiler, nativeRecipe } from './native.js';
import { packageRoot, refresh } from './sources.js';
import { buildWasm, type WasmModules, wasmBuilds, wasmRecipe } from './wasm.js';

const addonPath = join(packageRoot, 'build', `${process.platform}-${process.arch}.node`);

/** An addon that is left from other sources must not be loaded. */
function doWithoutAddon(reason: string): void {
  rmSync(addonPath, { force: true });
  console.log(`Building for WebAssembly only, because ${reason}.`);
}

async function refreshAddon(): Promise<void> {
  const compiler = await findCompiler();
  if ('obstacle' in compiler) return doWithoutAddon(compiler.obstacle);
  try {
    await refresh(addonPath, compiler.version + nativeRecipe, (path) => buildNative(path, addon));
  } catch (error) {
    console.error((error as Error).message);
    doWithoutAddon('the addon did not compile; the errors are above. Set CXX to try another compiler');
  }
}

async function refreshWasm(): Promise<void> {
  let modules: WasmModules | undefined;
  for (const name of Object.keys(wasmBuilds)) {
    await refresh(join(packageRoot, 'build', `wasm-${name}.js`), wasmRecipe, async (path) => {
      modules ??= await buildWasm();
      writeFileSync(path, modules[name]);
    });
  }
}

await Promise.all([refreshAddon(), refreshWasm()]);
