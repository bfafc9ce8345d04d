import { join } from 'node:path';
import { build, createLogger, type InlineConfig, type Rollup } from 'vite';

export const SITE = join(import.meta.dirname, '../site');

export interface Bundle {
  readonly chunks: Rollup.OutputChunk[];
  readonly warnings: string[];
}

/** Rollup misreads two comments in zod, which name the annotation `@__PURE__`. */
const ZOD_COMMENTS = /node_modules\/zod\/.*A comment/;

/** Builds each input to `<name>.js` with all its exports. Vite has no plugin, alias or polyfill. */
export async function bundle(input: Record<string, string>, options: InlineConfig['build']): Promise<Bundle> {
  const warnings: string[] = [];
  const warn = (message: string): unknown => ZOD_COMMENTS.test(message) || warnings.push(message);
  const result = await build({
    root: SITE,
    configFile: false,
    logLevel: 'warn',
    customLogger: { ...createLogger('error'), warn, warnOnce: warn },
    build: {
      // Vite's advice to split any chunk over 500 kB. docs/browser.md has the sizes.
      chunkSizeWarningLimit: 1000,
      reportCompressedSize: false,
      rollupOptions: { input, preserveEntrySignatures: 'strict', output: { entryFileNames: '[name].js' } },
      ...options,
    },
  });
  const { output } = result as Rollup.RollupOutput;
  return { chunks: output.filter((file) => file.type === 'chunk'), warnings };
}
