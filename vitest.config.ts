import { defineConfig } from 'vitest/config';

/** Shared by every package. `--mode full` selects the tests that need outside files or tools. */
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'full' ? 'test/full/**/*.test.ts' : 'test/*.test.ts'],
    testTimeout: mode === 'full' ? 600_000 : 120_000,
    hookTimeout: mode === 'full' ? 600_000 : 120_000,
  },
}));
