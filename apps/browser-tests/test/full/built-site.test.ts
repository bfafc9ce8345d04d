// One build, of every entry point and of test/site, serves all of these.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, launchChromium } from '@thalweg/chromium';
import { fileFormats, parseTable, recordsFromTable } from '@thalweg/data';
import { modelKinds } from '@thalweg/estimators';
import { preview } from 'vite';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { browserEntryPoints } from '../../scripts/entry-points.js';
import { perform } from '../site/jobs.js';
import { type Bundle, bundle, SITE } from '../support/bundle.js';
import { bytesOf, COMMAND, MODELS, savedModel, TABLES } from '../support/fixtures.js';
import { visit } from '../support/visit.js';

/** The software adapter is slow to compile each shader, so it runs only these. */
const ESSENTIALS = ['derivatives', 'compiled', 'sampling', 'training'];
/** Chromium's and tfjs's advice on speed. */
const ADVICE = /GPU stall|synchronously reading data from GPU/;
const near = (values) => values.map((value) => expect.closeTo(value, 4));

const outDir = mkdtempSync(join(tmpdir(), 'thalweg-site-'));
const entryPoints = browserEntryPoints();
const servers = [];
let browser: Browser;
let built: Bundle;

async function open(headers = {}) {
  const options = { host: '127.0.0.1', port: 0, headers };
  const server = await preview({ root: SITE, configFile: false, build: { outDir }, preview: options });
  servers.push(server);
  return visit(browser, server.resolvedUrls.local[0]);
}

beforeAll(async () => {
  browser = await launchChromium({ gpu: true });
  const inputs = Object.fromEntries(entryPoints.map((name) => [name, name]));
  const site = { jobs: join(SITE, 'jobs.ts'), worker: join(SITE, 'worker.ts') };
  built = await bundle({ ...inputs, ...site }, { outDir, emptyOutDir: false });
  cpSync(join(SITE, 'index.html'), join(outDir, 'index.html'));
  await perform(['start', { backend: 'wasm', threads: 1 }]);
});

afterAll(async () => {
  await browser?.close();
  await Promise.all(servers.map((server) => server.close()));
  rmSync(outDir, { recursive: true });
});

/** A page for the tests of a `describe`, each of which fails if the page complains. */
function sharedPage(options) {
  const tab = {};
  beforeAll(async () => {
    Object.assign(tab, await open());
    tab.info = await tab.run('start', options);
    return () => tab.page.close();
  });
  afterEach(() => expect(tab.problems.splice(0).filter((line) => !ADVICE.test(line))).toEqual([]));
  return tab;
}

test('every entry point bundles with no warning, and with nothing of Node', () => {
  expect(entryPoints).toEqual(expect.arrayContaining(['@thalweg/estimators', '@thalweg/layers/blocks']));
  expect(built.warnings).toEqual([]);
  const ids = built.chunks.flatMap(({ imports, moduleIds }) => [...imports, ...moduleIds]);
  expect(
    ids.filter((id) => isBuiltin(id) || /packages\/[^/]+\/dist\/(node\/|machine\/node)/.test(id)),
  ).toEqual([]);
});

describe('on our WebAssembly', () => {
  const tab = sharedPage();

  test('it is the default, and fetches one build of the kernels and no reader', () => {
    expect(tab.info).toMatchObject({ backend: 'wasm', threads: 1, instructionSet: 'simd128' });
    expect(tab.requests.join(' ').match(/wasm-(single|threaded)|parquet|xlsx|avro/g)).toEqual([
      'wasm-single',
    ]);
  });

  test.each(entryPoints)('%s has the exports that it has in Node', async (name) => {
    const names = await tab.page.evaluate(`import('/${name}.js').then(Object.keys)`);
    expect(names.sort()).toEqual(Object.keys(await import(name)).sort());
  });

  test.each(['draws', 'product', 'integration', 'splines', ...ESSENTIALS])(
    "%s has the bits of Node's",
    async (job) => {
      expect(await tab.run(job)).toEqual(await perform([job]));
    },
  );

  test.each(modelKinds)('a saved %s answers as the command line did', async (kind) => {
    const { args, values } = savedModel(kind);
    expect(await tab.run('useModel', ...args)).toEqual(near(values));
  });

  test("a river's calibration loads", async () => {
    const call = ['resaveCalibration', bytesOf(MODELS, 'river-calibration/calibration.safetensors')];
    expect(await tab.run(...call)).toEqual(await perform(call));
  });

  test('a model that the command line has just trained answers as it does', async () => {
    const [data, run] = [join(MODELS, 'data.csv'), join(outDir, 'run')];
    const thalweg = (...args) => execFileSync(process.execPath, [COMMAND, ...args], { stdio: 'pipe' });
    thalweg('fit', data, '--out', run, '--target', 'y', '--set', 'training.steps=20');
    const rows = recordsFromTable(parseTable(thalweg('predict', run, data))).slice(0, 12);
    const question = { command: 'predict', column: 'prediction' };
    const answers = await tab.run('useModel', bytesOf(run, 'model.safetensors'), bytesOf(data), question);
    expect(answers).toEqual(near(rows.map(({ prediction }) => prediction)));
  });

  test('a worker fits the file and writes the report that Node does', async () => {
    const call = ['fitModel', bytesOf(MODELS, 'data.csv')];
    expect(await tab.runInWorker(call)).toEqual([await perform(call)]);
  });

  const FILES = {
    csv: ['birds.csv', 'birds.csv.gz', 'birds.zip'],
    json: ['rows.json'],
    xlsx: ['birds.xlsx'],
    parquet: ['none', 'snappy', 'gzip', 'brotli', 'zstd', 'lz4'].map((codec) => `birds-${codec}.parquet`),
    avro: ['null', 'deflate', 'snappy', 'zstandard'].map((codec) => `birds-${codec}.avro`),
    pickle: ['birds-0.pkl', 'birds-5.pkl'],
    npy: ['birds.npy'],
    npz: ['birds-compressed.npz'],
    idx: ['counting-idx3-ubyte'],
    images: ['color.png', 'color.jpg'],
    lines: ['birds.csv'],
  };
  test.each(fileFormats)('files of the format %s read as in Node', async (format) => {
    for (const name of FILES[format]) {
      const bytes = format === 'json' ? new TextEncoder().encode('[{"a":1,"b":"é"}]') : bytesOf(TABLES, name);
      const call = ['readTable', bytes, { name, format }];
      expect(await tab.run(...call), name).toEqual(await perform(call));
    }
  });

  test('threads are refused, with the headers that they need', async () => {
    await expect(tab.run('start', { threads: 2 })).rejects.toThrow(/Cross-Origin-Embedder-Policy/);
  });
});

test('a cross-origin isolated page has threads, which give the same bits and end when they are replaced', async () => {
  const { page, run, problems } = await open({
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Embedder-Policy': 'require-corp',
    'Content-Security-Policy': "script-src 'self' 'wasm-unsafe-eval'; worker-src blob:",
  });
  onTestFinished(() => page.close());
  expect(await run('start', { threads: 2 })).toMatchObject({ backend: 'wasm', threads: 2 });
  await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBe(1);
  expect(await run('product')).toEqual(await perform(['product']));
  await run('start', { threads: 1 });
  await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBe(0);
  expect(problems).toEqual([]);
});

test('a policy that forbids WebAssembly is named, and the cpu backend still runs', async () => {
  const { page, run } = await open({ 'Content-Security-Policy': "script-src 'self'" });
  onTestFinished(() => page.close());
  await expect(run('start')).rejects.toThrow(/init: .*'wasm-unsafe-eval'/);
  await run('start', { backend: 'cpu' });
  expect(await run('derivatives')).toEqual(near([0.6478, 0.478]));
});

describe.each(['webgpu', 'webgl'])('on %s', (backend) => {
  const tab = sharedPage({ backend });

  test('the draws are ours, bit for bit', async () => {
    expect(tab.info.backend).toBe(backend);
    expect(await tab.run('draws')).toEqual(await perform(['draws']));
  });

  test.each(ESSENTIALS)("%s agrees with Node's", async (job) => {
    expect(await tab.run(job)).toEqual(near(await perform([job])));
  });

  test('a saved KAN answers as the command line did', async () => {
    const { args, values } = savedModel('kan');
    expect(await tab.run('useModel', ...args)).toEqual(near(values));
  });
});
