import { gzipSync } from 'node:zlib';
import type { Command, Tree } from '@yowasp/clang';
import { commonFlags, machineSources, readSources, variantSource, warningsAsErrors } from './sources.js';

const compileFlags = [
  ...commonFlags,
  // This compiler's version is pinned, so its warnings can be errors on every machine.
  ...warningsAsErrors,
  '-fno-exceptions',
  '-msimd128',
  '-matomics',
  '-mbulk-memory',
  // Otherwise short copying loops become calls out of the generated code.
  '-fno-builtin-memcpy',
  '-fno-builtin-memset',
];

const linkFlags = [
  '-nostartfiles',
  '-Wl,--no-entry,--strip-all,--import-memory,--stack-first,-z,stack-size=1048576,--max-memory=4294967296',
  '-Wl,--export=__heap_base,--export=__stack_pointer',
];

// The few functions taken from the C library keep no state, so it is safe that they were not built for threads.
const threadFlags = ['-Wl,--shared-memory,--no-check-features'];

export const wasmRecipe: string = JSON.stringify([compileFlags, linkFlags, threadFlags]);

/** Over private memory, and over memory that threads share. A page fetches only the one that it runs. */
export const wasmBuilds = { single: [], threaded: threadFlags };

export type WasmModules = Record<string, string>;

/** A JavaScript module for each of `wasmBuilds`. Base 64 compresses poorly, so the kernels are gzipped first. */
export async function buildWasm(): Promise<WasmModules> {
  // The package's declarations leave out this export.
  const { runClang } = (await import('@yowasp/clang')) as unknown as { runClang: Command };
  // The first call loads the compiler, and only a call without arguments can be told to do so quietly.
  await runClang(undefined, {}, { fetchProgress: () => {} });
  const clang = async (args: string[], files: Tree): Promise<Tree> => {
    try {
      return (await runClang(['clang++', ...args], files)) as Tree;
    } catch {
      // The compiler has printed its diagnostics. Its own error holds the text of every file.
      throw new Error('The kernels did not build for WebAssembly.');
    }
  };

  const tree: Record<string, Record<string, string>> = {};
  for (const [path, text] of readSources()) {
    const [folder, name] = path.split('/');
    tree[folder] = { ...tree[folder], [name]: text };
  }
  // One translation unit, because each run of this compiler is slow to start.
  const unit = ['hosts/wasm.cc', ...machineSources, variantSource]
    .map((path) => `#include "${path}"\n`)
    .join('');
  const compiled = await clang([...compileFlags, '-I.', '-c', 'all.cc', '-o', 'all.o'], {
    ...tree,
    'all.cc': unit,
  });

  const modules: WasmModules = {};
  for (const [name, flags] of Object.entries(wasmBuilds)) {
    const linked = await clang(['all.o', ...linkFlags, ...flags, '-o', 'all.wasm'], {
      'all.o': compiled['all.o'],
    });
    const packed = gzipSync(linked['all.wasm'] as Uint8Array, { level: 9 });
    modules[name] = `export const packed = '${packed.toString('base64')}';\n`;
  }
  return modules;
}
