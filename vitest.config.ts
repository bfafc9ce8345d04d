import { existsSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vitest/config';

/** Gives a test the built form of each source file that it imports. Node runs that faster than Vite's form. */
const builtSources: Plugin = {
  name: 'built-sources',
  enforce: 'pre',
  async resolveId(source, importer) {
    if (!source.startsWith('.')) return null;
    const resolved = await this.resolve(source, importer);
    const built = resolved?.id.replace(/^(.*)\/src\/(.+)\.ts$/, '$1/dist/$2.js');
    return built && existsSync(built) ? built : resolved;
  },
};

/** Shared by every package. `--mode full` selects the tests that need outside files or tools. */
export default defineConfig(({ mode }) => ({
  // Turbo has just built the package. Without it, as in watch mode, dist may be stale.
  // biome-ignore lint/suspicious/noUndeclaredEnvVars: turbo sets it
  plugins: process.env.TURBO_HASH ? [builtSources] : [],
  test: {
    include: [mode === 'full' ? 'test/full/**/*.test.ts' : 'test/*.test.ts'],
    // Outside that mode a package's files share a process, so that tfjs is loaded and warmed once.
    isolate: mode === 'full',
    // Node loads the built packages itself. Vite would transform each of their modules again in every process.
    server: { deps: { external: [/\/(packages\/[^/]+|apps\/cli|benchmarks)\/dist\//] } },
    testTimeout: mode === 'full' ? 600_000 : 120_000,
    hookTimeout: mode === 'full' ? 600_000 : 120_000,
  },
}));
