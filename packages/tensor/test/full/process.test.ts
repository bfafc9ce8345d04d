// These run the built packages in processes of their own.
import { execFile } from 'node:child_process';
import { cp, mkdir, mkdtemp, realpath, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ENGINES } from '../support/backends.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));

/** `work` is large enough to wake every thread, and gives 256³. */
const PRELUDE = `
  const tf = await import('@tensorflow/tfjs-core');
  const { compile, init } = await import('@thalweg/tensor');
  const total = compile((x) => tf.sum(tf.matMul(x, x)));
  const work = (size = 256) => tf.tidy(() => total(tf.ones([size, size])).arraySync());
`;

/** What the script prints, as JSON. It must end by itself, with no error and no warning. */
async function run(script: string, cwd = PACKAGE) {
  const args = ['--input-type=module', '--eval', script];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd, timeout: 100_000 });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.each(ENGINES)('%s with two threads', (backend) => {
  const start = `${PRELUDE} await init({ backend: '${backend}', threads: 2 });`;

  it('rests when it is idle, wakes again, and lets the process exit', async () => {
    const { busyShare, result } = await run(`${start}
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
      let busyShare = 1;
      // Starting threads and optimising code take a while of their own, so the quietest spell counts.
      for (let spell = 0; spell < 20 && busyShare > 0.05; spell++) {
        work();
        const before = process.cpuUsage();
        await sleep(300);
        const { user, system } = process.cpuUsage(before);
        busyShare = (user + system) / 300_000;
      }
      console.log(JSON.stringify({ busyShare, result: work() }));
    `);
    expect(busyShare).toBeLessThanOrEqual(0.05);
    expect(result).toBe(256 ** 3);
  });

  it('runs in several worker threads at once, and outlives them', async () => {
    const worker = `${start}
      const { parentPort, workerData: size } = await import('node:worker_threads');
      parentPort.postMessage([...new Set(Array.from({ length: 30 }, () => work(size)))]);
    `;
    const results = await run(`${start}
      const { Worker } = await import('node:worker_threads');
      const { once } = await import('node:events');
      const source = ${JSON.stringify(`(async () => { ${worker} })()`)};
      const results = await Promise.all([128, 192, 256].map(async (workerData) => {
        const worker = new Worker(source, { eval: true, workerData, execArgv: [] });
        const [[message]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
        return message;
      }));
      console.log(JSON.stringify([...results, work()]));
    `);
    expect(results).toEqual([[128 ** 3], [192 ** 3], [256 ** 3], 256 ** 3]);
  });
});

it('prints no advertisement on the cpu backend', async () => {
  expect(await run(`${PRELUDE} await init({ backend: 'cpu' }); console.log(work(2));`)).toBe(8);
});

it('falls back to WebAssembly without the addon, and says why', async () => {
  const root = await mkdtemp(join(tmpdir(), 'thalweg-'));
  onTestFinished(() => rm(root, { recursive: true }));
  const engine = await realpath(join(PACKAGE, 'node_modules/@thalweg/engine'));
  const installed = (...path: string[]) => join(root, 'node_modules', ...path);
  for (const path of ['package.json', 'dist']) {
    await cp(join(PACKAGE, path), installed('@thalweg/tensor', path), { recursive: true });
  }
  for (const path of ['package.json', 'dist', 'build/wasm-single.js', 'build/wasm-threaded.js']) {
    await cp(join(engine, path), installed('@thalweg/engine', path), { recursive: true });
  }
  await mkdir(installed('@tensorflow'));
  for (const name of ['@thalweg/core', '@tensorflow/tfjs-core', '@tensorflow/tfjs-backend-cpu']) {
    await symlink(await realpath(join(engine, 'node_modules', name)), installed(name), 'junction');
  }

  const script = `${PRELUDE}
    const { code, message } = await init({ backend: 'native' }).catch((error) => error);
    console.log(JSON.stringify({ code, message, ...(await init()), result: work() }));
  `;
  expect(await run(script, root)).toMatchObject({
    code: 'unavailable',
    message: expect.stringMatching(/no addon was built.*Use backend: 'wasm'/),
    backend: 'wasm',
    fallbackReason: expect.stringMatching(/no addon was built for/),
    result: 256 ** 3,
  });
});

it('frees the constants of a replayed function once the function is collected', async () => {
  const counts = await run(`${PRELUDE}
    (await import('node:v8')).setFlagsFromString('--expose-gc');
    const collect = (await import('node:vm')).runInNewContext('gc');
    await init({ backend: 'cpu' });
    const held = () => tf.backend().numDataIds();
    const use = () => tf.tidy(() => void compile((x) => tf.add(x, tf.sqrt([1, 2])))(tf.ones([2])));
    use();
    const during = held();
    for (let round = 0; round < 20 && held() > 0; round++) {
      collect();
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    console.log(JSON.stringify([during, held()]));
  `);
  expect(counts).toEqual([1, 0]);
});
