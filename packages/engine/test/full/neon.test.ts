import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { addon, compileKernels, linkHost } from '../../scripts/native.js';
import { warningsAsErrors } from '../../scripts/sources.js';
import type { Addon } from '../../src/machine/native.js';
import { platform } from '../../src/machine/node.js';
import type { Run } from '../addon/assembler.js';
import { withSlack } from '../addon/misuse.js';
import { assembled, mutated, planned } from './corpus.js';
import type { Result } from './recording.js';
import { differing, Recording, replayHost, requireTool, temporaryFolder } from './workshop.js';

const toolchain = { compiler: 'aarch64-linux-gnu-g++', arch: 'arm64', flags: warningsAsErrors };
const folder = temporaryFolder();
const path = (name: string) => join(folder, name);
const valid = [...assembled, ...planned];
let objects: string[];
let one: Result[];
let two: Result[];

function emulate(recording: Recording, threads: number): Promise<Result[]> {
  return recording.replay(['qemu-aarch64', path('replay')], { variant: 'neon', threads, guard: 'pages' });
}

beforeAll(async () => {
  await requireTool(toolchain.compiler, 'g++-aarch64-linux-gnu');
  await requireTool('qemu-aarch64', 'qemu-user');
  objects = await compileKernels(folder, toolchain);
  await linkHost(path('replay'), { ...replayHost, linkFlags: ['-static'] }, objects, toolchain);
  const recording = new Recording(path('valid'), valid);
  [one, two] = await Promise.all([emulate(recording, 1), emulate(recording, 2)]);
});

function outputsOnThisMachine(run: Run): Int32Array[] {
  const buffers = withSlack(run).map((words) => words.slice());
  expect((platform.loadAddon() as Addon).run(0, 1, run.code, buffers, () => {})).toBeUndefined();
  return buffers.slice(buffers.length - run.agreements.length);
}

/** Sums are taken in an order that depends on the lane count. The terms of these add up to a few units. */
function isClose(actual: number, expected: number): boolean {
  if (!Number.isFinite(expected)) return Object.is(actual, expected);
  return Math.abs(actual - expected) <= 1e-5 * (1 + Math.abs(expected));
}

it("gives this machine's results: draws, integers and moves bit for bit, and the rest up to rounding", () => {
  const faults = assembled.flatMap((run, i) =>
    outputsOnThisMachine(run).flatMap((words, output) => {
      const agreement = run.agreements[output];
      if (agreement === 'none') return [];
      const [actual, expected] = [one[i].outputs[output], words].map((array) =>
        agreement === 'bits' ? array : new Float32Array(array.buffer),
      );
      const agrees = agreement === 'bits' ? Object.is : isClose;
      const at = expected.findIndex((value, j) => !agrees(actual[j], value));
      return at < 0 ? [] : `${run.name}, output ${output}[${at}]: ${actual[at]}, not ${expected[at]}`;
    }),
  );
  expect(faults).toEqual([]);
});

it('gives the same bits on 1 and 2 threads', () => {
  expect(differing(valid, one, two)).toEqual([]);
});

it('refuses the mutations that this machine refuses, and keeps the others within their buffers', async () => {
  const INVALID_PROGRAM = 1;
  const { run } = platform.loadAddon() as Addon;
  // The addon's slack could make up for a frame that is too short.
  const runs = mutated.filter(({ code, buffers }) => !(code[0] > buffers[0].length));
  const results = await emulate(new Recording(path('mutated'), runs), 2);
  const disputed = runs.filter((mutant, i) => {
    const buffers = withSlack(mutant).map((words) => words.slice());
    const status = run(0, 1, mutant.code, buffers, () => {})?.[0];
    return (status === INVALID_PROGRAM) !== (results[i].status === INVALID_PROGRAM);
  });
  expect(disputed.map(({ name }) => name)).toEqual([]);
});

it('builds the arm64 addon without a warning', async () => {
  await linkHost(path('addon.node'), addon, objects, toolchain);
  const file = readFileSync(path('addon.node'));
  const [SHARED_OBJECT, AARCH64] = [3, 183];
  expect([file.readUInt16LE(16), file.readUInt16LE(18)]).toEqual([SHARED_OBJECT, AARCH64]);
  expect(file.includes('napi_register_module_v1')).toBe(true);
});
