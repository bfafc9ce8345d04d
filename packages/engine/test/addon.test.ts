import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { nativeInstructionSets } from '../src/machine/choose.js';
import type { Addon } from '../src/machine/native.js';
import { platform } from '../src/machine/node.js';
import { wasmMachine } from '../src/machine/wasm.js';
import type { Plan } from '../src/plan/plan.js';
import { Assembler, encode, operand, type Run } from './addon/assembler.js';
import { MISUSES, withSlack } from './addon/misuse.js';
import { mutations } from './addon/mutations.js';
import { randomRuns } from './addon/random-runs.js';

const wasm = await wasmMachine(platform, 1);
const instructionSets = nativeInstructionSets();
const valid = randomRuns(wasm.names, { seed: 1, rounds: 2, largeShare: 0 });
const mutants = mutations(valid, { seed: 2, each: 20 });

const MARGIN = 32;
const UNTOUCHED = 0x5a5a5a5a;
const bytes = (words: Int32Array) => Buffer.from(words.buffer, words.byteOffset, words.byteLength);

/** Whether the program ran to its end. A trap is thrown on. */
function runOnWasm({ code, buffers: [frame, literals, ...rest] }: Run): boolean {
  const site = { task: { compute: () => [] }, inputs: [], results: [] };
  const hosts = new Proxy([], { get: () => site });
  try {
    wasm.run({ code, literals, arenaSize: frame.length, hosts } as unknown as Plan, rest, []);
    return true;
  } catch (error) {
    if (/refused a program|gather: the index/.test((error as Error).message)) return false;
    throw error;
  }
}

/** The same for the addon, which must leave its inputs, and the memory around every buffer, as they were. */
function runNatively(variant: number, run: Run, addon: Addon): boolean {
  const surrounded = withSlack(run).map((words) => {
    const memory = new Int32Array(words.length + 2 * MARGIN).fill(UNTOUCHED);
    memory.set(words, MARGIN);
    return memory;
  });
  const before = surrounded.map((memory) => memory.slice());
  const buffers = surrounded.map((memory) => memory.subarray(MARGIN, -MARGIN));
  const outcome = addon.run(variant, 2, run.code, buffers, () => {});
  const inputCount = run.code[1];
  for (const [i, memory] of surrounded.entries()) {
    if (i === 0 || i >= 2 + inputCount) before[i].set(buffers[i], MARGIN);
    if (!bytes(memory).equals(bytes(before[i]))) expect.fail(`${run.name} wrote in or around buffer ${i}`);
  }
  return outcome === undefined;
}

describe('nothing that a TypeScript caller passes can crash the kernels', () => {
  const addon = (instructionSets.length > 0 && platform.loadAddon()) as Addon;
  const machines = [
    { name: 'wasm', finishes: runOnWasm },
    ...instructionSets.map((name, i) => ({ name, finishes: (run: Run) => runNatively(i, run, addon) })),
  ];

  it.each(machines)('$name runs valid programs, and runs or refuses their mutations', ({ finishes }) => {
    expect(valid.filter((run) => !finishes(run)).map(({ name }) => name)).toEqual([]);
    const share = mutants.filter(finishes).length / mutants.length;
    expect(share).toBeGreaterThan(0.1);
    expect(share).toBeLessThan(0.9);
  });

  if (!addon) return;

  it.each(Object.entries(MISUSES))('the addon %s', (_, misuse) => misuse(addon));

  it("the addon runs its widest program at the very end of a worker's stack", async () => {
    const PORTS = 16_370;
    const body = new Assembler();
    for (let i = 0; i <= PORTS; i++) body.input(new Int32Array(1));
    const operands = [...operand([2, 0], false, []), ...operand([0, 0], true, [1])];
    body.emit(encode('map', [1, 2, 1, ...operands, wasm.names.maps.indexOf('copy'), 1, 0, 0, 0]));
    const program = new Assembler();
    program.emit(encode('loop', [1, 0, 0, 0, 0, PORTS, 0, ...Array(3 * PORTS).fill(0), ...body.code()]));
    const run = program.finish('widest');

    const source = `
      const { parentPort, workerData: { path, code, buffers } } = require('node:worker_threads');
      const { run } = require(path);
      const descend = () => {
        try { return descend(); } catch { return run(0, 1, code, buffers, descend) ?? 'finished'; }
      };
      parentPort.postMessage(descend());`;
    const path = fileURLToPath(new URL(`../build/${process.platform}-${process.arch}.node`, import.meta.url));
    const workerData = { path, code: run.code, buffers: withSlack(run) };
    const worker = new Worker(source, { eval: true, workerData, execArgv: [] });
    expect(await once(worker, 'message')).toEqual(['finished']);
  });
});
