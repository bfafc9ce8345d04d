import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** In bytes. */
export interface Weight {
  readonly minified: number;
  readonly gzipped: number;
}

const ROOT = join(import.meta.dirname, '..');

/** What a page fetches before `source` runs, minified by esbuild. That leaves out what it imports on demand. */
export async function weigh(source: string, { withTfjs }: { withTfjs: boolean }): Promise<Weight> {
  const { metafile, outputFiles } = await build({
    stdin: { contents: source, resolveDir: ROOT },
    absWorkingDir: ROOT,
    outdir: 'dist',
    external: withTfjs ? [] : ['@tensorflow/*'],
    format: 'esm',
    legalComments: 'none',
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    write: false,
  });
  const fetched = new Set(['dist/stdin.js']);
  for (const file of fetched) {
    for (const { path, kind, external } of metafile.outputs[file].imports) {
      if (kind === 'import-statement' && !external) fetched.add(path);
    }
  }
  const paths = [...fetched].map((file) => resolve(ROOT, file));
  const code = Buffer.concat(
    outputFiles.filter(({ path }) => paths.includes(path)).map((file) => file.contents),
  );
  return { minified: code.length, gzipped: gzipSync(code, { level: 9 }).length };
}
