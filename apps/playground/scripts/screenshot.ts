// Writes docs/figures/playground.png: the first screen, once it has trained.
import { stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '@thalweg/chromium';
import { startSite } from './site.js';

const path = fileURLToPath(new URL('../../../docs/figures/playground.png', import.meta.url));
const MOST_BYTES = 250_000;

const site = await startSite();
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1100, height: 760 }, colorScheme: 'light' });
  await page.goto(site.url);
  await page.getByRole('status').getByText('Trained').waitFor({ timeout: 300_000 });
  await page.screenshot({ path });
} finally {
  await browser.close();
  await site.close();
}
const { size } = await stat(path);
console.log(`Wrote ${path}, of ${Math.round(size / 1000)} kB.`);
if (size > MOST_BYTES) throw new Error(`That is more than ${MOST_BYTES / 1000} kB.`);
