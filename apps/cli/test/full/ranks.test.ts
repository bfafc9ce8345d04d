import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { decodeSafetensors } from '@thalweg/data';
import { modelKinds } from '@thalweg/estimators';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchRuns, signalAt } from '../runs.js';

const { cwd } = scratchRuns();
const BIN = join(import.meta.dirname, '../../bin/thalweg.js');
/** CI runs as root, and may have fewer cores than there are ranks. */
const ENV = { ...process.env, OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };
const MPIRUN = ['--oversubscribe', '--bind-to', 'none', '--mca', 'mpi_yield_when_idle', '1'];
const OVER_TCP = '--mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include 127.0.0.0/8'.split(' ');

async function run(command: string, args: string[], { input = '', env = {} } = {}) {
  const child = spawn(command, args, { cwd, env: { ...ENV, ...env }, timeout: 500_000 });
  child.stdin.end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr };
}

const thalweg = (line: string, ...flags: string[]) => [process.execPath, ...flags, BIN, ...line.split(' ')];
const alone = (line: string) => run(process.execPath, thalweg(line).slice(1));
const onRanks = (count: number, line: string, { flags = [], ...options } = {}) =>
  run('mpirun', [...MPIRUN, ...flags, '-np', `${count}`, ...thalweg(line)], options);
/** Two ranks, each with a command of its own. */
const pair = (first: string[], second: string[]) =>
  run('mpirun', [...MPIRUN, '-np', '1', ...first, ':', '-np', '1', ...second]);

/** A module that kills its own process at its first step after `path` has been written. Each step reads the clock. */
function killedAfter(path: string): string {
  const source = `
    import { existsSync } from 'node:fs';
    const now = performance.now.bind(performance);
    performance.now = () => (existsSync('${path}') ? process.kill(process.pid, 'SIGKILL') : now());`;
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

const read = (path: string) => readFileSync(join(cwd, path), 'utf8');
const filesIn = (folder: string) => readdirSync(join(cwd, folder), { recursive: true }).toSorted();
const countOf = (words: string, within: string) => within.split(words).length - 1;

function expectSameModel(folder: string, reference: string) {
  const [ours, theirs] = [folder, reference].map((name) => {
    const { tensors } = decodeSafetensors(readFileSync(join(cwd, name, 'model.safetensors')));
    return Object.values(tensors).flatMap(({ values }) => [...values]);
  });
  expect(ours).toEqual(theirs.map((x) => expect.closeTo(x, 4)));
}

beforeAll(() => {
  if (spawnSync('mpirun', ['--version']).status !== 0)
    throw new Error('These tests need Open MPI. On Debian or Ubuntu: apt install openmpi-bin');
});

describe('every kind and every sort of objective', () => {
  const CASES = {
    ...Object.fromEntries(modelKinds.map((kind) => [kind, [kind]])),
    // Adam makes whole steps of the rounding errors in a gradient that is 0, as is that of a bias before a norm, or
    // of the last bias when noise contrast begins.
    'conv-kan': ['conv-kan', 'training.optimizer=sgd'],
    'point-cloud': ['point-cloud', 'training.pretrainSteps=2'],
    'a search for the mixture': ['ebm', 'model.components=auto'],
    'a replay buffer': ['ebm', 'training.objective.bufferSize=100', 'training.objective.samplerSteps=3'],
    'sliced score matching': ['ebm', 'training.objective=slicedScoreMatching'],
    'noise contrast': ['ebm', 'training.objective=noiseContrastiveEstimation', 'training.optimizer=sgd'],
    'centred chains': [
      'rbm',
      'training.sampler=persistent',
      'training.centering=true',
      'training.optimizer=sgd',
    ],
    dropout: ['mlp', 'model.dropoutRate=0.3'],
    'optimal transport': ['flow', 'training.pairing=exact', 'columns=[x,y]'],
  };
  const compare = async (ranks: number, cases: object, ...rest: string[]) => {
    const program = [
      process.execPath,
      join(import.meta.dirname, 'ranks/kinds.mjs'),
      JSON.stringify(cases),
      ...rest,
    ];
    const { code, stdout, stderr } = await run('mpirun', [...MPIRUN, '-np', `${ranks}`, ...program]);
    expect(code, stderr).toBe(0);
    const results = JSON.parse(stdout);
    expect(results).toHaveLength(Object.keys(cases).length);
    for (const { name, copies, weights, losses, sameSamples } of results) {
      expect.soft({ copies, sameSamples }, name).toEqual({ copies: 1, sameSamples: true });
      expect.soft(weights, name).toBeLessThan(1e-3);
      expect.soft(losses, name).toBeLessThan(1e-4);
    }
    return results;
  };

  test('gives two ranks the model and the samples of one process, for less work on each', async () => {
    for (const { name, work } of await compare(2, CASES)) expect.soft(work, name).toBeLessThan(0.95);
  });

  test('does so on a backend that is not the engine', async () => {
    await compare(2, { chains: CASES['centred chains'] }, 'cpu');
  });
});

describe('the command', () => {
  const FIT =
    '--target y --set training.steps=40 --set training.saveFrequency=10 --set training.batchSize=15';
  beforeAll(() => alone(`fit data.csv --out one ${FIT}`));

  test('fits over TCP, from standard input, and only rank 0 speaks', async () => {
    const { code, stderr } = await onRanks(2, `fit - --out tcp ${FIT}`, {
      flags: OVER_TCP,
      input: read('data.csv'),
    });
    expect(code, stderr).toBe(0);
    expect(['2 ranks', 'train 40/40', 'Wrote the run'].map((words) => countOf(words, stderr))).toEqual([
      1, 1, 1,
    ]);
    expect(filesIn('tcp')).toEqual(filesIn('one'));
    expectSameModel('tcp', 'one');
  });

  test('ends when a rank is killed, and resumes on another number of ranks', async () => {
    const line = `fit data.csv --out killed ${FIT}`;
    const { code } = await pair(
      thalweg(line),
      thalweg(line, '--import', killedAfter('killed/checkpoints/step-00000020.safetensors')),
    );
    expect(code).not.toBe(0);
    expect(existsSync(join(cwd, 'killed/model.safetensors'))).toBe(false);
    const { stderr } = await onRanks(3, 'fit data.csv --out killed --resume');
    expect(stderr).toMatch(/Resuming from step [23]0/);
    expectSameModel('killed', 'one');
  });

  test('saves and ends when rank 0 is asked to stop', async () => {
    const line = `fit data.csv --out stopped ${FIT}`;
    const { code, stderr } = await pair(
      thalweg(line, '--import', signalAt('SIGTERM', 'step-00000010')),
      thalweg(line),
    );
    expect([code, countOf('Stopped, and saved at step 1', stderr)]).toEqual([143, 1]);
  });

  test.each([
    ['data', 'fit other.csv --out refused', 'the values of the column "y" differ between rank 0 and rank 1'],
    ['settings', 'fit data.csv --out refused --seed 1', 'seed is 0 on rank 0, and 1 on rank 1'],
    ['finding the data', 'fit absent.csv --out refused', 'rank 1: error: '],
  ])('stops before training if the ranks differ in %s', async (_, second, message) => {
    writeFileSync(join(cwd, 'other.csv'), read('data.csv').replace('\n0,1\n', '\n0,2\n'));
    const { code, stderr } = await pair(thalweg('fit data.csv --out refused'), thalweg(second));
    expect([code, countOf(message, stderr)], stderr).toEqual([2, 1]);
    expect(existsSync(join(cwd, 'refused/checkpoints/step-00000000.safetensors'))).toBe(false);
  });

  test('learns by periodic averaging, and draws the samples of one process', async () => {
    const settings =
      '--set training.steps=25 --set model.components=1 --set training.periodicAveraging.every=4';
    expect(await onRanks(2, `fit data.csv --out averaged ${settings}`)).toMatchObject({ code: 0 });
    const [shared, single] = [
      await onRanks(2, 'sample averaged -n 5000'),
      await alone('sample averaged -n 5000'),
    ];
    expect(single.stdout.split('\n')).toHaveLength(5002);
    expect(shared.stdout).toBe(single.stdout);
  });

  test('sweeps to the files of one process, with trials that diverge', async () => {
    const trials = '--model mlp --target y --set training.steps=10 --set training.optimizer=sgd';
    const sweep = (out: string) =>
      `sweep data.csv --out ${out} ${trials} --vary training.optimizer.learningRate=0.1,0.01,0.02,1e30,0.03`;
    const [shared, single] = [await onRanks(2, sweep('sweep-2')), await alone(sweep('sweep-1'))];
    expect(shared.stdout).toBe(single.stdout);
    expect(filesIn('sweep-2')).toEqual(filesIn('sweep-1'));
    expect([countOf('Fitted mlp', shared.stderr), countOf('It diverged', shared.stderr)]).toEqual([3, 1]);
  });

  test('runs any other command once, and says what to do if Open MPI does not load', async () => {
    expect(countOf('"rows"', (await onRanks(2, 'inspect data.csv --json')).stdout)).toBe(1);
    const { code, stderr } = await onRanks(2, 'sample one -n 1', {
      env: { THALWEG_MPI_LIBRARY: join(cwd, 'absent.so') },
    });
    expect([code, countOf('absent.so did not load as Open MPI', stderr)]).toEqual([1, 1]);
  });
});
