// What the tests do to a page, in a user's terms.
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, type Locator, watchPage } from '@thalweg/chromium';
import { main } from 'thalweg';
import { vi } from 'vitest';

/** With reduced motion nothing starts by itself, which spares the tests work that they do not look at. */
export async function visit(
  browser: Browser,
  url: string,
  options: Parameters<Browser['newContext']>[0] = {},
) {
  const viewport = { width: 360, height: 740 };
  const context = await browser.newContext({ viewport, reducedMotion: 'reduce', ...options });
  context.setDefaultTimeout(120_000);
  const requests: string[] = [];
  context.on('request', (request) => requests.push(request.url()));
  const page = await context.newPage();
  const problems = watchPage(page);
  await page.goto(url);
  const view = page.getByRole('tabpanel');
  const button = (name: string) => view.getByRole('button', { name, exact: true });

  return {
    page,
    view,
    requests,
    problems,
    button,
    banner: page.getByRole('region', { name: 'File' }),
    show: (name: string) => page.getByRole('tab', { name }).click(),
    choose: (label: string, option: string) =>
      view.getByLabel(label, { exact: true }).selectOption({ label: option }),
    status: (text: string) => view.getByRole('status').getByText(text).waitFor(),
    fact: (name: string, within: Locator = view) => within.locator(`dt:text-is("${name}") + dd`).innerText(),
    tensors: async () => Number.parseInt(await page.locator('.tensors').innerText(), 10),
    overflow: () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth),
    async reach(step: number) {
      const bar = await view.getByLabel('Steps done').elementHandle();
      await page.waitForFunction(([progress, least]) => progress.value >= least, [bar, step], {
        polling: 100,
      });
    },
    /** Drops a file on the page. A number stands for so many zero bytes. */
    async drop(name: string, content: string | Uint8Array | number) {
      const sent = typeof content === 'number' ? content : [...Buffer.from(content)];
      await page.evaluate(
        ([fileName, bytes]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([new Uint8Array(bytes)], fileName));
          document.body.dispatchEvent(
            new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }),
          );
        },
        [name, sent],
      );
    },
    async download(name: string, within: Locator = view) {
      const arriving = page.waitForEvent('download');
      await within.getByRole('button', { name }).press('Enter');
      return readFile(await (await arriving).path());
    },
  };
}

export type Visit = Awaited<ReturnType<typeof visit>>;

/** Runs the `thalweg` command in a folder of these files. `out` is the file of that name, if it wrote one. */
export async function thalweg(line: string, files: Record<string, string | Uint8Array>) {
  const [home, folder] = [process.cwd(), await mkdtemp(join(tmpdir(), 'thalweg-files-'))];
  const said = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  try {
    process.chdir(folder);
    for (const [name, content] of Object.entries(files)) await writeFile(name, content);
    const code = await main(line.split(' '));
    const stderr = said.mock.calls.map(([text]) => text).join('');
    return { code, stderr, out: await readFile('out', 'utf8').catch(() => undefined) };
  } finally {
    said.mockRestore();
    process.chdir(home);
    await rm(folder, { recursive: true });
  }
}

export function columnOf(csv: string | Uint8Array, name: string): number[] {
  const [names, ...rows] = String(csv)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Number(row[names.indexOf(name)]));
}
