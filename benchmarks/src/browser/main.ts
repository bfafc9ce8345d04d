// Times workloads in Chromium: our WebAssembly beside stock tfjs-wasm and jax-js.
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { type Browser, launchChromium } from '@thalweg/chromium';
import { ThalwegError } from '@thalweg/core';
import { requireAgreement } from '../agreement.js';
import { CONTENDERS, type PeerName } from '../contenders.js';
import { packagePath } from '../driver.js';
import { interleave, type Row, summarize } from '../measure.js';
import { formatRatios, formatRows, type Ratio, ratiosOf } from '../report.js';
import { loadWorkload, type Settings, type Variant, type Workload } from '../workload.js';
import { type BrowserOptions, CONTENDER_NAMES, parseBrowserOptions } from './options.js';
import { type PageDriver, startPage } from './page-driver.js';
import { type Site, startSite } from './site.js';

interface Run extends Pick<BrowserOptions, 'rounds'> {
  readonly browser: Browser;
  readonly site: Site;
  readonly threads: number;
}

/** Checks that the pages agree, and then times them in turns. Gives each contender's fastest mode. */
async function measurePages(name: string, workload: Workload, run: Run): Promise<Row[]> {
  const { browser, site, threads, rounds } = run;
  const inputs = workload.inputs();
  // jax-js takes every core of an isolated page, whatever the run's thread count is.
  const contenders = CONTENDER_NAMES.filter((contender) => threads === 1 || contender !== 'jax-js');
  const entries = contenders.flatMap((contender) =>
    (workload.modes?.[contender as PeerName] ?? CONTENDERS[contender].modes).map((mode) => ({
      contender,
      mode,
      threads,
    })),
  );
  const check = async (title: string, variant: Variant<Settings>): Promise<PageDriver[]> => {
    const settings = { ...workload.settings, ...variant.settings } as Settings;
    const pages: PageDriver[] = [];
    for (const { contender, mode } of entries) {
      const module = new URL(`${contender}.js`, site.address(threads));
      pages.push(await startPage(browser, module, { workload: name, mode, threads, settings, inputs }));
    }
    const answers = entries.map(({ contender, mode }, i) => ({
      label: `${contender} (${mode})`,
      outputs: pages[i].outputs,
    }));
    requireAgreement(`${name}, ${title} run`, variant.agree, answers, inputs);
    return pages;
  };

  for (const [title, variant] of Object.entries(workload.variants ?? {})) {
    for (const page of await check(title, variant)) await page.stop();
  }
  const pages = await check('timed', { settings: {}, agree: workload.agree });
  const times = await interleave(pages, { contenders, threads, rounds });
  for (const page of pages) await page.stop();
  const rows = entries.map((entry, i) => summarize(name, entry, pages[i], times[i]));
  return contenders.map((contender) => {
    const [fastest, ...slowerModes] = rows
      .filter((row) => row.contender === contender)
      .sort((a, b) => a.medianMs - b.medianMs);
    return { ...fastest, slowerModes };
  });
}

async function main({ workloads, threadCounts, rounds }: BrowserOptions): Promise<void> {
  const browser = await launchChromium();
  const machine = { cpu: cpus()[0]?.model.trim(), chromium: browser.version(), loadAtStart: loadavg()[0] };
  console.log(`${machine.cpu}, load ${machine.loadAtStart.toFixed(1)}, Chromium ${machine.chromium}\n`);
  const rows: Row[] = [];
  const ratios: Ratio[] = [];
  let site: Site | undefined;
  try {
    site = await startSite(CONTENDER_NAMES);
    for (const name of workloads) {
      const workload = await loadWorkload(name);
      for (const threads of threadCounts) {
        const measured = await measurePages(name, workload, { browser, site, threads, rounds });
        const compared = ratiosOf(workload, measured).map((ratio) => ({ ...ratio, threads }));
        console.log(`${name}: ${workload.work}\n${formatRows(measured)}\n\n${formatRatios(compared)}\n`);
        rows.push(...measured);
        ratios.push(...compared);
      }
    }
  } finally {
    await browser.close();
    await site?.close();
  }
  const path = packagePath('results/browser.json');
  mkdirSync(packagePath('results'), { recursive: true });
  writeFileSync(path, `${JSON.stringify({ machine, rounds, rows, ratios }, null, 2)}\n`);
  console.log(`Wrote ${path}`);
}

try {
  await main(parseBrowserOptions(process.argv.slice(2)));
} catch (error) {
  console.error(error instanceof ThalwegError ? error.message : error);
  process.exitCode = 1;
}
