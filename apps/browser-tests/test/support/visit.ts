import { type Browser, type Page, watchPage } from '@thalweg/chromium';
import type { Call } from '../site/jobs.js';

export interface Visit {
  readonly page: Page;
  /** Errors and warnings so far. */
  readonly problems: string[];
  /** The addresses that it has asked for. */
  readonly requests: string[];
  /** Performs a job in the page. */
  run(...call: Call): Promise<unknown>;
  /** Performs the jobs in a new worker, and gives their results. */
  runInWorker(...calls: Call[]): Promise<unknown[]>;
}

export interface VisitOptions {
  /** Of the modules: `ts` on the development server. Default `js`. */
  readonly extension?: string;
}

// As text, since Vitest rewrites each `import()` of its modules.
const PERFORM = `async ([path, call]) => (await import(path)).perform(call)`;

async function performInWorker([path, calls]: readonly [string, Call[]]): Promise<unknown[]> {
  const worker = new Worker(path, { type: 'module' });
  const reply = (): Promise<{ result?: unknown; error?: string }> =>
    new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message ?? `${path} did not load`));
    });
  await reply();
  const results = [];
  for (const call of calls) {
    worker.postMessage(call);
    const { result, error } = await reply();
    if (error) throw new Error(error);
    results.push(result);
  }
  worker.terminate();
  return results;
}

/** Opens test/site, as served at `address`. */
export async function visit(
  browser: Browser,
  address: string,
  { extension = 'js' }: VisitOptions = {},
): Promise<Visit> {
  const page = await browser.newPage();
  const problems = watchPage(page);
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(address);
  const perform = await page.evaluateHandle<(given: unknown) => unknown>(`(${PERFORM})`);
  return {
    page,
    problems,
    requests,
    run: (...call) => perform.evaluate((perform, given) => perform(given), [`/jobs.${extension}`, call]),
    runInWorker: (...calls) => page.evaluate(performInWorker, [`/worker.${extension}`, calls] as const),
  };
}
