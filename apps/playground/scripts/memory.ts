// memory [MINUTES]: trains a landscape in Chromium, by default for five minutes, and prints the memory as it goes.
import { setTimeout } from 'node:timers/promises';
import { launchChromium } from '@thalweg/chromium';
import { meter, noteMemories } from './devtools.js';
import { startSite } from './site.js';

const READINGS = 10;
const minutes = Number(process.argv[2] ?? 5);
if (!(minutes > 0)) throw new Error(`MINUTES must be a positive number, got ${process.argv[2]}.`);

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(2);
const printRow = (cells: readonly unknown[]): void =>
  console.log(cells.map((cell) => String(cell).padStart(16)).join(''));

const site = await startSite();
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 }, reducedMotion: 'reduce' });
  page.on('crash', () => {
    throw new Error('The page crashed.');
  });
  await noteMemories(page);
  await page.goto(site.url);
  const view = page.getByRole('tabpanel');
  await view.getByLabel('Steps', { exact: true }).selectOption('1,000,000');
  await view.getByRole('button', { name: 'Train' }).click();
  const training = view.getByRole('status').getByText('Training');
  await training.waitFor({ timeout: 120_000 });
  const [measureWorker, measurePage] = [await meter(browser, 'worker'), await meter(browser, 'page')];

  console.log(`Chromium ${browser.version()}`);
  printRow([
    'seconds',
    'step',
    'tensors',
    'worker heap MB',
    'worker wasm MB',
    'page heap MB',
    'page wasm MB',
  ]);
  const start = performance.now();
  for (let reading = 0; reading <= READINGS; reading++) {
    await setTimeout(Math.max(0, start + (reading * minutes * 60_000) / READINGS - performance.now()));
    if (!(await training.isVisible())) throw new Error(`Training ended early:\n${await view.innerText()}`);
    printRow([
      Math.round((performance.now() - start) / 1000),
      await view.getByRole('progressbar').getAttribute('value'),
      Number.parseInt(await page.locator('.tensors').innerText(), 10),
      ...[await measureWorker(), await measurePage()].flatMap(({ heap, wasm }) =>
        [heap, wasm].map(megabytes),
      ),
    ]);
  }
} finally {
  await browser.close();
  await site.close();
}
