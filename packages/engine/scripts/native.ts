import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { commonFlags, kernelRoot, machineSources, variantSource } from './sources.js';

/** The flags of each variant that an architecture's addon holds. */
const variantFlags: Readonly<Record<string, readonly string[][]>> = {
  x64: [['-mavx512f', '-mavx512dq', '-mfma'], ['-mavx2', '-mfma'], []],
  arm64: [[]],
};

export interface NativeBuild {
  /** The file that has the entry point. */
  host: string;
  /** Default `$CXX`, else `c++`. */
  compiler?: string;
  /** Default this machine's. */
  arch?: string;
  flags?: readonly string[];
  linkFlags?: readonly string[];
}

export const addon: NativeBuild = {
  host: join(kernelRoot, 'hosts/addon.cc'),
  linkFlags: ['-shared', ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [])],
};

const defaultCompiler: string = process.env.CXX || 'c++';

async function invoke(compiler: string, args: readonly string[]): Promise<string> {
  const [command, ...leading] = compiler.trim().split(/\s+/);
  return (await promisify(execFile)(command, [...leading, ...args], { maxBuffer: 2 ** 26 })).stdout;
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

export function buildNative(
  output: string,
  { host, compiler = defaultCompiler, arch = process.arch, flags = [], linkFlags = [] }: NativeBuild,
): Promise<void> {
  const headers = join(dirname(createRequire(import.meta.url).resolve('node-api-headers')), 'include');
  const shared = [...commonFlags, '-I', kernelRoot, '-fPIC', '-pthread', ...flags];
  const units = [
    [host, '-isystem', headers, '-DNAPI_VERSION=8'],
    ...machineSources.map((source) => [join(kernelRoot, source)]),
    ...variantFlags[arch].map((variant) => [join(kernelRoot, variantSource), ...variant]),
  ];
  return inScratchFolder(async (folder) => {
    const objects = units.map((_, i) => join(folder, `${i}.o`));
    await Promise.all(units.map((unit, i) => invoke(compiler, [...shared, '-c', ...unit, '-o', objects[i]])));
    await invoke(compiler, [...shared, ...objects, ...linkFlags, '-o', output]);
  });
}
