import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, requireAgreement } from './agreement.js';
import { readArrays, writeArrays } from './arrays.js';
import { CONTENDERS, type PeerName } from './contenders.js';
import { type Driver, startDriver } from './driver.js';
import type { Ready, Round } from './protocol.js';
import type { Settings, Variant, Workload } from './workload.js';

export interface MeasureOptions {
  readonly contenders: readonly string[];
  readonly threads: number;
  readonly rounds: number;
  readonly python?: string;
  /** Default 1000. */
  readonly warmUpMs?: number;
  /** Default 200. */
  readonly roundMs?: number;
  /** Before each turn. Default 250, for the peers' threads. */
  readonly pauseMs?: number;
  /** A `.js` file that stands in for each contender's own driver. */
  readonly driver?: string;
  readonly onProgress?: (message: string) => void;
}

interface Entry {
  readonly contender: string;
  readonly mode: string;
  readonly threads: number;
}

export interface Row extends Entry, Ready {
  readonly workload: string;
  readonly medianMs: number;
  readonly peakMb: number;
  readonly quartilesMs: readonly [number, number];
  readonly calls: number;
  /** Processor time over wall time. */
  readonly coresUsed: number;
  /** Of the first call, if the workload measures it. */
  readonly effectiveSize?: number;
  /** The contender's other modes, fastest first. */
  readonly slowerModes?: readonly Row[];
}

const ROUND_MS = 200;
/** Longer than the 200 ms for which an OpenMP pool may spin after its last task. */
const PAUSE_MS = 250;

export function summarize(
  workload: string,
  entry: Entry,
  { firstCallMs, versions }: Ready,
  rounds: Round[],
): Row {
  const times = rounds.flatMap(({ timesMs }) => timesMs).sort((a, b) => a - b);
  const quantile = (p: number): number => {
    const at = p * (times.length - 1);
    return times[Math.floor(at)] * (1 - (at % 1)) + times[Math.ceil(at)] * (at % 1);
  };
  return {
    workload,
    ...entry,
    medianMs: quantile(0.5),
    firstCallMs,
    peakMb: Math.max(...rounds.map(({ peakMb }) => peakMb)),
    quartilesMs: [quantile(0.25), quantile(0.75)],
    calls: times.length,
    coresUsed: rounds.reduce((sum, { cpuMs }) => sum + cpuMs, 0) / times.reduce((sum, ms) => sum + ms),
    versions,
  };
}

/** Times one driver at a time, each round starting from the next one. */
export async function interleave(
  drivers: readonly Driver[],
  { rounds, warmUpMs = 1000, roundMs = ROUND_MS, pauseMs = PAUSE_MS }: MeasureOptions,
): Promise<Round[][]> {
  for (const driver of drivers) await driver.time(warmUpMs);
  const results: Round[][] = drivers.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const turn of drivers.keys()) {
      const i = (round + turn) % drivers.length;
      await sleep(pauseMs);
      results[i].push(await drivers[i].time(roundMs));
    }
  }
  return results;
}

/** Checks that the contenders agree, and then times them. Gives a row for each contender, in its fastest mode. */
export async function measure(name: string, workload: Workload, options: MeasureOptions): Promise<Row[]> {
  const { contenders, python, driver, pauseMs = PAUSE_MS, onProgress } = options;
  const entries = contenders.flatMap((contender): Entry[] => {
    const { modes, threads = options.threads } = CONTENDERS[contender];
    return (workload.modes?.[contender as PeerName] ?? modes).map((mode) => ({ contender, mode, threads }));
  });
  const inputs = workload.inputs();
  const scratch = mkdtempSync(join(tmpdir(), 'thalweg-bench-'));
  const started: Driver[] = [];

  const check = async (
    title: string,
    { settings, calls = 1, agree }: Variant<Settings>,
  ): Promise<Driver[]> => {
    const answers: Answer[] = [];
    for (const [i, { contender, mode, threads }] of entries.entries()) {
      const folders = {
        inputs: join(scratch, 'inputs'),
        outputs: join(scratch, `outputs-${started.length}`),
      };
      const job = {
        workload: name,
        mode,
        threads,
        calls,
        settings: { ...workload.settings, ...settings } as Settings,
      };
      onProgress?.(`${name}: checking the ${title} run of ${contender} (${mode})`);
      await sleep(pauseMs);
      const how = { python, driver, cache: join(scratch, `cache-${i}`) };
      started.push(await startDriver(contender, { ...job, ...folders }, how));
      answers.push({ label: `${contender} (${mode})`, outputs: readArrays(folders.outputs) });
    }
    requireAgreement(`${name}, ${title} run`, agree, answers, inputs);
    return started.slice(-entries.length);
  };
  const stop = (drivers: readonly Driver[]): Promise<unknown> =>
    Promise.all(drivers.map((driver) => driver.stop()));

  try {
    writeArrays(join(scratch, 'inputs'), inputs);
    workload.writeFiles?.(join(scratch, 'inputs'), workload.settings);
    const drivers = await check('timed', { settings: {}, agree: workload.agree });
    if (entries.length === 1) onProgress?.(`${name}: ${contenders[0]} runs alone, so nothing is compared`);
    else
      for (const [title, variant] of Object.entries(workload.variants ?? {}))
        await stop(await check(title, variant));

    const sizeOf = (i: number): number | undefined =>
      workload.effectiveSize?.(readArrays(join(scratch, `outputs-${i}`)));
    onProgress?.(`${name}: timing`);
    const rows = (await interleave(drivers, options))
      .map((rounds, i) => ({ ...summarize(name, entries[i], drivers[i], rounds), effectiveSize: sizeOf(i) }))
      .sort((a, b) => a.medianMs - b.medianMs);
    return contenders.map((contender) => {
      const [fastest, ...slowerModes] = rows.filter((row) => row.contender === contender);
      return { ...fastest, slowerModes };
    });
  } finally {
    await stop(started);
    rmSync(scratch, { recursive: true, force: true });
  }
}
