// Writes docs/figures/playground.png: the first screen, once it has trained.
import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '@thalweg/chromium';
import UPNG from 'upng-js';
import { startSite } from './site.js';

const path = fileURLToPath(new URL('../../../docs/figures/playground.png', import.meta.url));

/** With 256 colours it is a third of the size. */
function withPalette(png: Uint8Array): Uint8Array {
  const image = UPNG.decode(Uint8Array.from(png).buffer);
  return new Uint8Array(UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256));
}

const site = await startSite();
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1240, height: 820 }, colorScheme: 'light' });
  await page.goto(site.url);
  await page.getByRole('status').getByText('Trained').waitFor({ timeout: 600_000 });
  const png = withPalette(await page.screenshot());
  await writeFile(path, png);
  console.log(`Wrote ${path}, of ${Math.round(png.length / 1000)} kB.`);
} finally {
  await browser.close();
  await site.close();
}
