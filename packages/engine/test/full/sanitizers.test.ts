import { isAbsolute, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { addon, compileKernels, type Host, linkHost, runCompiler } from '../../scripts/native.js';
import { nativeInstructionSets } from '../../src/index.js';
import { assembled, mutated, overreading, planned } from './corpus.js';
import { differing, execute, here, Recording, replayHost, requireTool, temporaryFolder } from './workshop.js';

/** With a check at each access, the unrolled kernels are slow to compile. These spare the costliest passes. */
const QUICK_TO_COMPILE = [
  '--param=asan-instrumentation-with-call-threshold=1000',
  '--param=ira-max-conflict-table-size=1',
  '-fno-forward-propagate',
  '-fno-move-loop-invariants',
  '-fno-if-conversion',
  '-fno-dse',
];
const toolchain = {
  compiler: 'g++',
  // Light optimisation keeps every access that the source makes.
  flags: [
    '-O1',
    '-g1',
    '-fsanitize=address,undefined,float-cast-overflow',
    '-fno-sanitize-recover=all',
    ...QUICK_TO_COMPILE,
  ],
};
const folder = temporaryFolder();
const path = (name: string) => join(folder, name);
const variants = nativeInstructionSets();

const valid = [...assembled, ...planned];
const everything = new Recording(path('everything'), [...valid, ...mutated]);
const overread = new Recording(path('overread'), [overreading]);
let runtime: string;

beforeAll(async () => {
  await requireTool('g++', 'g++');
  expect(variants, 'the addon must have been built: install g++ and run pnpm build').not.toEqual([]);
  runtime = (await runCompiler(['-print-file-name=libasan.so'], toolchain)).trim();
  expect(isAbsolute(runtime), 'libasan is missing: install the one that goes with g++').toBe(true);

  const objects = await compileKernels(folder, toolchain);
  const unverified = [...objects.filter((file) => !file.endsWith('-verify.o')), here('no-verifier.cc')];
  const link = async (name: string, host: Host) => {
    const sources = [path(`${name}.o`)];
    await runCompiler(['-c', ...host.sources, '-o', ...sources], toolchain);
    await linkHost(path(name), { ...host, sources }, objects, toolchain);
    await linkHost(path(`unverified-${name}`), { ...host, sources }, unverified, toolchain);
  };
  await Promise.all([link('addon.node', addon), link('replay', replayHost)]);
});

describe('the addon in Node, under AddressSanitizer and UBSan', () => {
  const exercise = (name: string, recording: Recording) =>
    execute([process.execPath, '--import=tsx', here('exercise-addon.ts'), path(name), recording.path], {
      // Node does not free everything before it exits.
      env: { ...process.env, LD_PRELOAD: runtime, ASAN_OPTIONS: 'detect_leaks=0' },
    });

  it('stays in bounds on random programs, their mutations and every misuse', async () => {
    const finished = Number(await exercise('addon.node', everything));
    expect(finished).toBeGreaterThan(2 * variants.length * valid.length);
  });

  it('is caught reading one word too many, once its verifier is gone', async () => {
    await expect(exercise('unverified-addon.node', overread)).rejects.toThrow(/heap-buffer-overflow/);
  });
});

describe.each(variants)('%s, with buffers and frames of their exact sizes', (variant) => {
  const replay = [path('replay')];
  const unverified = [path('unverified-replay')];

  it.each(['heap', 'pages'] as const)(
    'stays within guarded %s, with one result on 1 and 2 threads',
    async (guard) => {
      const [one, two] = await Promise.all(
        [1, 2].map((threads) => everything.replay(replay, { variant, threads, guard })),
      );
      expect(assembled.filter((_, i) => one[i].status !== 0).map(({ name }) => name)).toEqual([]);
      expect(differing(valid, one, two)).toEqual([]);
      const refused = one.slice(valid.length).filter(({ status }) => status !== 0).length / mutated.length;
      expect(refused).toBeGreaterThan(0.1);
      expect(refused).toBeLessThan(0.9);
    },
  );

  it.each([
    ['heap', /heap-buffer-overflow/],
    ['pages', /SEGV/],
  ] as const)('is caught beyond guarded %s, once its verifier is gone', async (guard, report) => {
    const options = { variant, threads: 1, guard };
    expect(await overread.replay(replay, options)).toMatchObject([{ status: 1 }]);
    await expect(overread.replay(unverified, options)).rejects.toThrow(report);
  });
});

it('has mutations that only the verifier stops', async () => {
  const options = { variant: variants[0], threads: 1, guard: 'heap' } as const;
  await expect(everything.replay([path('unverified-replay')], options)).rejects.toThrow(
    /AddressSanitizer|runtime error/,
  );
});
