import type { Browser } from '@thalweg/chromium';
import type { Arrays } from '../arrays.js';
import type { Driver } from '../driver.js';
import type { PageJob, Server } from './pages/serve.js';

export interface PageDriver extends Driver {
  /** Of the first call. */
  readonly outputs: Arrays;
}

/** Opens a contender's module in a page, which has a renderer process to itself, and makes its first call. */
export async function startPage(browser: Browser, module: URL, job: PageJob): Promise<PageDriver> {
  const page = await browser.newPage();
  const session = await page.context().newCDPSession(page);
  // Stock tfjs takes two logical cores for one, and starts no more threads than it believes there are cores.
  await session.send('Emulation.setHardwareConcurrencyOverride', { hardwareConcurrency: 2 * job.threads });
  await page.goto(module.origin);
  await session.send('Performance.enable');
  const processMs = async (): Promise<number> => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'ProcessTime')?.value ?? Number.NaN);
  };
  const server = await page.evaluateHandle(
    async (href) => (await import(href)).default as Server,
    module.href,
  );
  return {
    ...(await server.evaluate((server, job) => server.start(job), job)),
    versions: { chromium: browser.version() },
    async time(durationMs) {
      // Wakes the threads and refills the caches after the pause.
      await server.evaluate((server) => server.time(0));
      const before = await processMs();
      const timesMs = await server.evaluate((server, durationMs) => server.time(durationMs), durationMs);
      return { timesMs, cpuMs: (await processMs()) - before, peakMb: Number.NaN };
    },
    stop: () => page.close(),
  };
}
