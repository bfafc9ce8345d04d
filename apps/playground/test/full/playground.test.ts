// One file, since each would build the page again. All but the first screen is tested at 360 px wide.
import { readFile } from 'node:fs/promises';
import { type Browser, launchChromium } from '@thalweg/chromium';
import { modelKinds } from '@thalweg/estimators';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { type Site, startSite } from '../../scripts/site.js';
import { columnOf, thalweg, type Visit, visit } from './visit.js';

let site: Site;
let browser: Browser;
let user: Visit;

const fixture = (path: string) =>
  readFile(new URL(`../../../cli/test/fixtures/format-1/${path}`, import.meta.url));
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const isOurs = (url: string) => new URL(url).origin === new URL(site.url).origin;
const patiently = { timeout: 120_000, interval: 200 };

beforeAll(async () => {
  site = await startSite();
  browser = await launchChromium();
  user = await visit(browser, site.url);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

afterEach(async () => {
  expect(user.problems.splice(0)).toEqual([]);
  expect(user.requests.filter((url) => !isOurs(url))).toEqual([]);
  expect(await user.overflow()).toBe(0);
});

test('the first screen trains by itself, in either theme, and can connect to nothing', async () => {
  const guest = await visit(browser, site.url, {
    reducedMotion: 'no-preference',
    colorScheme: 'dark',
    viewport: { width: 900, height: 700 },
  });
  await guest.status('Training');
  await guest.button('Stop').click();
  await guest.status('Stopped');
  const brightness = () =>
    guest.view
      .locator('canvas')
      .first()
      .evaluate((canvas) => {
        const corner = new OffscreenCanvas(1, 1).getContext('2d');
        corner.drawImage(canvas, 0, 0);
        return corner.getImageData(0, 0, 1, 1).data[0];
      });
  expect(await brightness()).toBeLessThan(60);
  await guest.page.getByRole('button', { name: 'Use the light theme' }).click();
  await expect.poll(brightness, patiently).toBeGreaterThan(200);
  expect(guest.problems).toEqual([]);
  expect(guest.requests.some((url) => url.includes('wasm'))).toBe(true);
  expect(guest.requests.filter((url) => !isOurs(url) || url.includes('webgpu'))).toEqual([]);

  // The policy refuses even the page's own server, to the worker as to the page.
  for (const scope of [guest.page, guest.page.workers()[0]])
    expect(
      await scope.evaluate(
        (url) =>
          fetch(url).then(
            () => 'sent',
            () => 'refused',
          ),
        site.url,
      ),
    ).toBe('refused');
  await guest.page.context().close();
});

describe('a landscape', () => {
  test('is learned in a constant number of tensors, and a stopped one opens in the command', async () => {
    await user.view.getByLabel('Moons').check();
    await user.button('Train').click();
    await user.reach(1);
    const [early, counts] = [await user.fact('Mean log density'), new Set<number>()];
    for (const step of [20, 100, 200]) {
      await user.reach(step);
      counts.add(await user.tensors());
    }
    expect([...counts]).toEqual([expect.toSatisfy((count) => count > 0)]);
    await user.view.getByText('256 chains').waitFor();
    await user.button('Stop').click();
    await user.status('Stopped');
    expect(await user.tensors()).toBe(0);
    const [before, after] = [early, await user.fact('Mean log density')].map((text) =>
      Number(text.replace('−', '-')),
    );
    expect(after).toBeGreaterThan(before + 0.2);

    const files = {
      'model.safetensors': await user.download('Download model'),
      'rows.csv': 'x,y\n0,1\n0,-0.7\n',
    };
    const [onMoon, offMoon] = columnOf(
      (await thalweg('score model.safetensors rows.csv --out out', files)).out,
      'log_density',
    );
    expect(onMoon).toBeGreaterThan(offMoon + 1);
  });

  test('can be drawn by keyboard alone, or with a pointer', async () => {
    const { page, view } = user;
    const press = async (keys: string) => {
      for (const key of keys.split(' ')) await page.keyboard.press(key);
    };
    await view.getByLabel('Moons').focus();
    await press('ArrowLeft ArrowLeft Tab Tab Tab Tab Tab Tab');
    await press(
      `${'ArrowUp '.repeat(4)}Space ${'ArrowRight '.repeat(8)}Space ArrowDown Space Space Backspace Shift+Tab Enter`,
    );
    await user.status('Training');
    await press('Enter');
    await user.status('Stopped');
    const model = await user.download('Download model');
    const { out } = await thalweg('sample model -n 200 --out out', { model });
    // The stroke ran from (0, 1) to (2, 1).
    for (const axis of ['x', 'y']) expect(Math.abs(mean(columnOf(out, axis)) - 1)).toBeLessThan(0.3);

    await user.button('Clear').click();
    await view.getByLabel('Drawing pad').click();
    await view.getByText('24 data points').waitFor();
  });
});

test('samplers are told apart, and a step that is too long is reported', async () => {
  await user.page.getByRole('tab', { name: 'Landscape' }).press('ArrowRight');
  const lane = (name: string) => user.view.getByRole('region', { name, exact: true });
  await user.button('Run').click();
  await user.reach(40);
  await user.button('Stop').click();
  await user.button('Run').waitFor();
  expect(Number.parseInt(await user.fact('Misplaced', lane('NUTS')), 10)).toBeLessThan(35);
  expect(Number.parseInt(await user.fact('Misplaced', lane('Random walk')), 10)).toBeGreaterThan(50);

  await user.view.getByLabel('Four wells').check();
  await user.view.getByLabel('Step length').press('End');
  await user.button('Run').click();
  await lane('Langevin').getByText('Diverged').waitFor();
  await user.show('KAN');
  await expect.poll(user.tensors, patiently).toBe(0);
});

test('a KAN is fitted, pruned and read as a formula, and its download is the pruned one', async () => {
  await user.show('KAN');
  await user.choose('Hidden nodes', 'None');
  await user.choose('Steps', '300');
  await user.button('Fit').click();
  await expect.poll(() => user.fact('Edges'), patiently).toBe('3');
  await user.view.getByLabel('Prune edges').fill('5');
  await expect.poll(() => user.fact('Edges'), patiently).toBe('2');
  expect(await user.view.locator('svg .curve').count()).toBe(2);
  await user.button('Find the formula').click();
  expect(await user.view.locator('.equation').innerText()).toBe('y = 2 · b2 + sin(3 · a)');

  const files = {
    model: await user.download('Download model'),
    'rows.csv': 'a,b,idle\n0.5,0.5,-1\n0.5,0.5,1\n',
  };
  const [one, other] = columnOf((await thalweg('predict model rows.csv --out out', files)).out, 'prediction');
  expect(one).toBe(other);
  expect(one).toBeCloseTo(Math.sin(1.5) + 0.5, 1);
  expect(await user.tensors()).toBe(0);
});

describe('a dropped file', () => {
  test.each([
    ['ragged.csv', 'a,b\n1,2\n3,4\n5,6,7\n8,9\n', 'inspect ragged.csv'],
    ['empty.csv', '', 'inspect empty.csv'],
    ['cut.parquet', 'PAR1\0\0\0\0\0\0', 'inspect cut.parquet'],
    ['model.safetensors', 'This is no model.', 'sample model.safetensors -n 1'],
    ['days.csv', 'day,x\n01/02/2024,1\n03/04/2024,2\n', 'inspect days.csv'],
  ])("that cannot be read gets the command's message: %s", async (name, content, line) => {
    await user.drop(name, content);
    const message = await user.banner.getByRole('alert').getByText(name).textContent();
    expect(await thalweg(line, { [name]: content })).toMatchObject({
      code: 2,
      stderr: `error: ${message}\n`,
    });
  });

  test('can be read again with the flag that its message names', async () => {
    await user.drop('dates.csv', 'day,x\n01/02/2024,1\n03/04/2024,2\n');
    await user.banner
      .getByRole('alert')
      .getByText(/dates.csv.*--date-order/)
      .waitFor();
    await user.banner.getByText('Read it another way').click();
    await user.banner.getByLabel('--date-order').selectOption('day first');
    await user.banner.getByText('Opened dates.csv.').waitFor();
    await user.show('Landscape');
    expect(await user.view.getByRole('alert').innerText()).toContain('needs two columns of numbers');
  });

  test('that is too large is refused unread', async () => {
    await user.drop('large.csv', 50_000_001);
    expect(await user.banner.getByRole('alert').innerText()).toContain(
      "large.csv: it is larger than the page's limit of 50 MB.",
    );
  });

  test('has its names shown as text, and its columns chosen', async () => {
    const [image, style, target] = [
      '<img src=x onerror=alert(1)>',
      '</text></style><i>',
      `<i>${'long'.repeat(30)}`,
    ];
    const rows = Array.from({ length: 60 }, (_, i) => [i / 10, Math.sin(i), Math.cos(i / 10)].join());
    await user.drop('<i>.csv', [[image, style, target].join(), ...rows].join('\n'));
    await user.banner.getByText('Opened <i>.csv.').waitFor();
    await user.show('Landscape');
    await user.choose('Up', target);
    expect(await user.view.locator('.axis b').allTextContents()).toEqual([image, target]);
    expect(await user.overflow()).toBe(0);

    await user.show('KAN');
    await user.button('Fit').click();
    await user.status('Trained');
    expect(await user.view.locator('.figure text').allTextContents()).toContain(style);
    expect(await user.page.locator('main').locator('img, i').count()).toBe(0);
  });
});

describe('a model from the command line', () => {
  test.each(modelKinds)('opens and does something: %s', async (kind) => {
    await user.drop(`${kind}.safetensors`, await fixture(`${kind}/model.safetensors`));
    await user.view.getByRole('heading', { name: `${kind}.safetensors`, exact: true }).waitFor();
    expect(await user.fact('Kind')).toBe(kind);
    if (await user.button('Predict the rows of a table').isVisible())
      await user.drop('rows.csv', await fixture(`${kind}/data.csv`).catch(() => fixture('data.csv')));
    await user.view.locator('td, [role=alert]').first().waitFor();
    expect(await user.view.getByRole('alert').allInnerTexts()).toEqual([]);
  });
});

describe('WebGPU', () => {
  const predictWith = async (guest: Visit, files: Record<string, Uint8Array>) => {
    await guest.page.getByLabel('Runs on').selectOption('WebGPU');
    await guest.drop('model.safetensors', files.model);
    await guest.button('Predict the rows of a table').waitFor();
    await guest.drop('rows.csv', files.rows);
  };
  const readFiles = async () => ({
    model: await fixture('mlp/model.safetensors'),
    rows: await fixture('data.csv'),
  });

  test('is refused where there is no adapter, with no silent fallback', async () => {
    await predictWith(user, await readFiles());
    expect(await user.view.getByRole('alert').innerText()).toContain(
      'This browser offers no WebGPU adapter.',
    );
    expect(await user.view.locator('td').count()).toBe(0);
    // Chromium itself warns that it has none.
    expect(user.problems.splice(0).filter((line) => !/adapter|WebGPU/.test(line))).toEqual([]);
  });

  test("is loaded when it is chosen, and gives the command's answers", async () => {
    const withGpu = await launchChromium({ gpu: true });
    try {
      const [guest, files] = [await visit(withGpu, site.url), await readFiles()];
      await predictWith(guest, files);
      const ours = columnOf(await guest.download('Download CSV'), 'prediction');
      const theirs = columnOf((await thalweg('predict model rows --out out', files)).out, 'prediction');
      expect(ours).toEqual(theirs.map((value) => expect.closeTo(value, 3)));
      expect(ours.every(Number.isFinite)).toBe(true);
      expect(guest.requests.some((url) => url.includes('webgpu'))).toBe(true);
      expect(guest.requests.filter((url) => !isOurs(url))).toEqual([]);
    } finally {
      await withGpu.close();
    }
  });
});
