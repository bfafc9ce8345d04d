import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { ThalwegError } from '@thalweg/core';
import { init } from '@thalweg/tensor';
import { needsPython, OURS } from './contenders.js';
import { packagePath } from './driver.js';
import { formatLimits, type Limit, limitOf } from './limits/limit.js';
import { measure, type Row } from './measure.js';
import { type MemoryResult, measureMemory } from './memory.js';
import { type Options, parseOptions } from './options.js';
import { pinnedPython } from './python.js';
import {
  type Bound,
  boundsOf,
  formatBounds,
  formatMemory,
  formatRatios,
  formatRows,
  type Ratio,
  ratiosOf,
} from './report.js';
import { loadWorkload, type Settings } from './workload.js';

async function runnable(asked: readonly string[]): Promise<readonly string[]> {
  const { backend, instructionSet, fallbackReason } = await init({ threads: 1 });
  const hasAvx2 = instructionSet?.startsWith('avx');
  if (!hasAvx2 && asked.includes('thalweg-avx2'))
    console.log('There is no AVX2 here, so thalweg-avx2 is left out.');
  const contenders = asked.filter((name) => hasAvx2 || name !== 'thalweg-avx2');
  if (backend === 'native' || !contenders.includes('thalweg')) return contenders;
  console.log(`There is no native addon, so Thalweg runs on wasm only. ${fallbackReason}`);
  return [...new Set(contenders.map((name) => (name === 'thalweg' ? 'thalweg-wasm' : name)))];
}

async function main(options: Options): Promise<void> {
  const { threads, rounds } = options;
  const chosen = await runnable(options.contenders);
  const machine = {
    cpu: cpus()[0]?.model.trim(),
    cores: availableParallelism(),
    memoryGb: Math.round(totalmem() / 2 ** 30),
    platform: `${process.platform}-${process.arch}`,
    node: process.version,
    loadAtStart: loadavg()[0],
  };
  console.log(
    `${machine.cpu}, ${machine.cores} cores, load ${machine.loadAtStart.toFixed(1)}, Node ${machine.node}\n`,
  );

  const rows: Row[] = [];
  const ratios: Ratio[] = [];
  const bounds: Bound[] = [];
  const limits: Limit[] = [];
  const memory: MemoryResult[] = [];
  const path = packagePath('results/latest.json');
  // Saved after each workload, so that a late failure loses nothing.
  const save = (): void => {
    mkdirSync(packagePath('results'), { recursive: true });
    const results = {
      machine,
      date: new Date().toISOString(),
      threads,
      rounds,
      rows,
      ratios,
      bounds,
      limits,
      memory,
    };
    writeFileSync(path, `${JSON.stringify(results, null, 2)}\n`);
  };

  for (const name of options.workloads) {
    const workload = await loadWorkload(name);
    const contenders = chosen.filter((contender) => contender in OURS || contender in workload.peers);
    if (contenders.length === 0) continue;
    const python = options.python ?? (contenders.some(needsPython) ? pinnedPython() : undefined);
    const how = { contenders, threads, rounds, python, onProgress: console.error };
    const measured = await measure(name, workload, how);
    console.log(`${name}: ${workload.work}\n${formatRows(measured)}\n`);
    let smaller: Row[] = [];
    if (workload.scaling) {
      const settings = { ...workload.settings, ...workload.scaling.settings } as Settings;
      smaller = (await measure(name, { ...workload, settings }, how)).map((row) => ({
        ...row,
        workload: `${name}-small`,
      }));
      console.log(
        `${name}-small: the same with ${JSON.stringify(workload.scaling.settings)}\n${formatRows(smaller)}\n`,
      );
    }
    rows.push(...measured, ...smaller);
    bounds.push(...boundsOf(workload, measured, smaller));
    const native = measured.find(({ contender }) => contender === 'thalweg');
    if (native) limits.push(await limitOf(native, workload.settings));
    ratios.push(...ratiosOf(workload, measured));
    save();
  }
  for (const contender of options.memory ? chosen.filter((name) => name in OURS) : []) {
    const result = measureMemory(contender, threads);
    console.log(`${formatMemory(result)}\n`);
    memory.push(result);
    save();
  }
  if (rows.length + memory.length === 0) {
    throw new ThalwegError(
      `bench: none of these workloads runs on ${chosen.join(' or ')}. Name other contenders.`,
    );
  }
  if (ratios.length > 0) console.log(`The peer's time divided by ours\n${formatRatios(ratios)}\n`);
  if (bounds.length > 0) console.log(`Memory and scaling\n${formatBounds(bounds)}\n`);
  if (limits.length > 0) console.log(`What this machine allows\n${formatLimits(limits)}\n`);
  console.log(`Wrote ${path}`);
}

try {
  await main(parseOptions(process.argv.slice(2)));
} catch (error) {
  console.error(error instanceof ThalwegError ? error.message : error);
  process.exitCode = 1;
}
