import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { commonFlags, kernelRoot, machineSources, packageRoot, variantSource } from './sources.js';

/** The flags of each variant that an architecture's addon holds. */
export const variantFlags: Readonly<Record<string, readonly string[][]>> = {
  x64: [['-mavx512f', '-mavx512dq', '-mfma'], ['-mavx2', '-mfma'], []],
  arm64: [[]],
};

export interface Toolchain {
  /** Default `$CXX`, else `c++`. */
  compiler?: string;
  /** Default this machine's. */
  arch?: string;
  flags?: readonly string[];
}

/** What turns the kernels into something that can be loaded or run. */
export interface Host {
  /** The files that have the entry point. */
  sources: readonly string[];
  linkFlags?: readonly string[];
}

export const addon: Host = {
  sources: [join(kernelRoot, 'hosts/addon.cc')],
  linkFlags: ['-shared', ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [])],
};

const nativeFlags: readonly string[] = [...commonFlags, '-fPIC', '-pthread', '-DNAPI_VERSION=8'];
const headers: string = dirname(createRequire(import.meta.url).resolve('node-api-headers'));
/** The compiler runs in the package's folder and is given paths from there, so ccache serves every checkout. */
const local = (...parts: string[]): string => relative(packageRoot, join(...parts));
const includes: readonly string[] = ['-I', local(kernelRoot), '-isystem', local(headers, 'include')];

/** All that decides how the addon is built, but for the compiler and the sources. */
export const nativeRecipe: string = JSON.stringify([
  nativeFlags,
  variantFlags,
  addon.linkFlags,
  machineSources,
  JSON.parse(readFileSync(join(headers, 'package.json'), 'utf8')).version,
]);

const defaultCompiler: string = process.env.CXX || 'c++';

async function invoke(compiler: string, args: readonly string[]): Promise<string> {
  const [command, ...leading] = compiler.trim().split(/\s+/);
  return (await promisify(execFile)(command, [...leading, ...args], { cwd: packageRoot, maxBuffer: 2 ** 26 }))
    .stdout;
}

async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The version of a compiler that can build the addon here, or why there is none. */
export async function findCompiler(): Promise<{ version: string } | { obstacle: string }> {
  if (!['linux', 'darwin'].includes(process.platform) || !(process.arch in variantFlags)) {
    return { obstacle: `there is no addon for ${process.platform} on ${process.arch}` };
  }
  return inScratchFolder(async (folder) => {
    try {
      writeFileSync(join(folder, 'probe.cc'), '#include <cstddef>\nint main() {}\n');
      await invoke(defaultCompiler, ['-std=c++17', join(folder, 'probe.cc'), '-o', join(folder, 'probe')]);
      return { version: await invoke(defaultCompiler, ['--version']) };
    } catch {
      return { obstacle: `"${defaultCompiler}" is not a working C++17 compiler` };
    }
  });
}

/** Runs the compiler with the flags and the include folders that every native file is built with. */
export function runCompiler(
  args: readonly string[],
  { compiler = defaultCompiler, flags = [] }: Toolchain = {},
): Promise<string> {
  return invoke(compiler, [...nativeFlags, ...includes, ...flags, ...args]);
}

/** Compiles the machine and every variant into `folder`. It gives the object files, named after their sources. */
export async function compileKernels(folder: string, toolchain: Toolchain = {}): Promise<string[]> {
  const units = [
    ...machineSources.map((source) => [source]),
    ...variantFlags[toolchain.arch ?? process.arch].map((flags) => [variantSource, ...flags]),
  ];
  const objects = units.map(([source], i) => join(folder, `${i}-${basename(source, '.cc')}.o`));
  // Every compiler must have ended before a caller removes the folder.
  const results = await Promise.allSettled(
    units.map(([source, ...flags], i) =>
      runCompiler([...flags, '-c', local(kernelRoot, source), '-o', objects[i]], toolchain),
    ),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  return objects;
}

export async function linkHost(
  output: string,
  { sources, linkFlags = [] }: Host,
  objects: readonly string[],
  toolchain: Toolchain = {},
): Promise<void> {
  await runCompiler([...sources, ...objects, ...linkFlags, '-o', output], toolchain);
}

export function buildNative(output: string, host: Host, toolchain: Toolchain = {}): Promise<void> {
  return inScratchFolder(async (folder) =>
    linkHost(output, host, await compileKernels(folder, toolchain), toolchain),
  );
}
