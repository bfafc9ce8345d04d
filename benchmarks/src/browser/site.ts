// Builds the contenders' pages, and serves them on loopback.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type PreviewServer, preview } from 'vite';
import { packagePath } from '../driver.js';

export interface Site {
  /** With more than one thread the page is cross-origin isolated, which lets it share memory with workers. */
  address(threads: number): string;
  close(): Promise<void>;
}

const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const TFJS_BINARIES = ['tfjs-backend-wasm-simd.wasm', 'tfjs-backend-wasm-threaded-simd.wasm'];

export async function startSite(contenders: readonly string[]): Promise<Site> {
  const outDir = mkdtempSync(join(tmpdir(), 'thalweg-bench-'));
  const common = { root: packagePath('.'), configFile: false, logLevel: 'error' } as const;
  await build({
    ...common,
    build: {
      outDir,
      // Stock tfjs starts its threads from the text of a function, which a minifier breaks.
      minify: false,
      rollupOptions: {
        input: contenders.map((name) => packagePath(`dist/browser/pages/${name}.js`)),
        preserveEntrySignatures: 'strict',
        output: { entryFileNames: '[name].js' },
        // The workloads' modules import these for functions that no page calls.
        external: /^node:/,
        treeshake: { moduleSideEffects: 'no-external' },
      },
    },
  });
  writeFileSync(join(outDir, 'index.html'), '<!doctype html><link rel="icon" href="data:,">');
  for (const name of TFJS_BINARIES) {
    cpSync(
      fileURLToPath(import.meta.resolve(`@tensorflow/tfjs-backend-wasm/dist/${name}`)),
      join(outDir, name),
    );
  }

  const serve = (headers: Record<string, string>): Promise<PreviewServer> =>
    preview({ ...common, build: { outDir }, preview: { host: '127.0.0.1', port: 0, headers } });
  const [plain, isolated] = [await serve({}), await serve(ISOLATION)];
  return {
    address: (threads) => (threads > 1 ? isolated : plain).resolvedUrls?.local[0] as string,
    async close() {
      await Promise.all([plain.close(), isolated.close()]);
      rmSync(outDir, { recursive: true });
    },
  };
}
