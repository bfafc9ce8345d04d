// Builds the page and serves it on the loopback, for the scripts and the tests.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, preview } from 'vite';

export interface Site {
  readonly url: string;
  close(): Promise<void>;
}

/** It is served from a subfolder and with no headers of its own, as any static host would. */
export async function startSite(): Promise<Site> {
  const outDir = await mkdtemp(join(tmpdir(), 'thalweg-playground-'));
  const root = fileURLToPath(new URL('..', import.meta.url));
  const config = { root, logLevel: 'warn', build: { outDir, emptyOutDir: true } } as const;
  await build(config);
  const server = await preview({ ...config, base: '/playground/', preview: { port: 0 } });
  return {
    url: server.resolvedUrls?.local[0] as string,
    async close() {
      await server.close();
      await rm(outDir, { recursive: true });
    },
  };
}
