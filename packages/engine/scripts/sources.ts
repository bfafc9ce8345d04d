import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const packageRoot: string = fileURLToPath(new URL('..', import.meta.url));
export const kernelRoot: string = join(packageRoot, 'kernels');

/** Compiled once, for the least capable processor. */
export const machineSources: readonly string[] = [
  'vm/fused.cc',
  'vm/machine.cc',
  'vm/pool.cc',
  'vm/variant.cc',
  'vm/verify.cc',
];
/** Compiled once for each instruction set. */
export const variantSource = 'simd/kernels.cc';

export const commonFlags: readonly string[] = [
  '-std=c++17',
  '-O3',
  // Random draws and compiled results must not depend on which multiplications a compiler chooses to fuse.
  '-ffp-contract=off',
  '-fno-math-errno',
  // Buffers hold floats and integers alike.
  '-fno-strict-aliasing',
  '-fvisibility=hidden',
];

export const warningsAsErrors: readonly string[] = ['-Wall', '-Wextra', '-Werror'];

/** The text of every kernel file, by its path below `kernels`. */
export function readSources(): Map<string, string> {
  const paths = readdirSync(kernelRoot, { recursive: true, encoding: 'utf8' }).filter((path) =>
    /\.(cc|h)$/.test(path),
  );
  return new Map(
    paths.sort().map((path) => [path.replaceAll('\\', '/'), readFileSync(join(kernelRoot, path), 'utf8')]),
  );
}

/** Makes `output` anew, whole or not at all, unless it was made from the present sources and `recipe`. */
export async function refresh(
  output: string,
  recipe: string,
  make: (path: string) => Promise<void>,
): Promise<void> {
  const stamp = createHash('sha256')
    .update(JSON.stringify([recipe, ...readSources()]))
    .digest('hex');
  const stampPath = `${output}.sha256`;
  if (existsSync(output) && existsSync(stampPath) && readFileSync(stampPath, 'utf8') === stamp) return;
  mkdirSync(dirname(output), { recursive: true });
  await make(`${output}.partial`);
  renameSync(`${output}.partial`, output);
  writeFileSync(stampPath, stamp);
}
