import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchChromium } from '@thalweg/chromium';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { browserEntryPoints } from '../../scripts/entry-points.js';
import { SITE } from '../support/bundle.js';
import { bytesOf, savedModel, TABLES } from '../support/fixtures.js';
import { visit } from '../support/visit.js';

test("Vite's development server runs a model and a reader, in a page and in a worker", async () => {
  const cacheDir = mkdtempSync(join(tmpdir(), 'thalweg-vite-'));
  onTestFinished(() => rmSync(cacheDir, { recursive: true }));
  const server = await createServer({
    root: SITE,
    configFile: false,
    cacheDir,
    logLevel: 'warn',
    server: { host: '127.0.0.1', port: 0, watch: null },
    // Vite bundles installed packages ahead of time. It takes linked ones for source, unless they are named here.
    optimizeDeps: { entries: ['jobs.ts'], include: browserEntryPoints() },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const browser = await launchChromium();
  onTestFinished(() => browser.close());

  const { run, runInWorker, problems } = await visit(browser, server.resolvedUrls.local[0], {
    extension: 'ts',
  });
  const { args, values } = savedModel('kan');
  const expected = values.map((value) => expect.closeTo(value, 4));
  expect(await run('useModel', ...args)).toEqual(expected);
  const [answers, parquet, xlsx] = await runInWorker(
    ['useModel', ...args],
    ...['birds-zstd.parquet', 'birds.xlsx'].map((name) => ['readTable', bytesOf(TABLES, name), { name }]),
  );
  expect(answers).toEqual(expected);
  expect(parquet).toEqual(await run('readTable', bytesOf(TABLES, 'birds.csv'), {}));
  expect(xlsx).toEqual(parquet);
  expect(problems).toEqual([]);
});
