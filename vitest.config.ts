import { defineConfig } from 'vitest/config';

/** Shared by every package. `--mode full` selects the tests that need outside files or tools. */
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'full' ? 'test/full/**/*.test.ts' : 'test/*.test.ts'],
    // Outside that mode a package's files share a process, so that tfjs is loaded and warmed once.
    isolate: mode === 'full',
    // Node loads the built packages itself. Vite would transform each of their modules again in every process.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    testTimeout: mode === 'full' ? 600_000 : 120_000,
    hookTimeout: mode === 'full' ? 600_000 : 120_000,
  },
}));
