import * as tf from '@tensorflow/tfjs-core';
import type { Call, Component, Mode, Scale } from '../components/component.js';
import { median, runOnce, timeCalls, withFolder } from '../components/run.js';
import { record } from '../profiler/record.js';

export const GROWTH = 10;
export const MOST_COST = 12;
const ROUNDS = 5;

/** Each pair is at the scale, and then with ten times as much of one part of it. */
export interface Growth {
  readonly timesMs: readonly number[];
  /** The most that its tensors and a plan's arena held. None in plain JavaScript. */
  readonly bytes?: readonly number[];
  readonly isMet: boolean;
}

interface Side {
  readonly run: () => Promise<void>;
  readonly bytes: number;
}

async function sideOf(prepare: () => Call | Promise<Call>, mode: Mode): Promise<Side> {
  const before = tf.memory().numBytes;
  const call = await prepare();
  const run = (): Promise<void> => runOnce(call, mode !== 'plain');
  await run();
  return { run, bytes: (await record(call, before)).peakBytes };
}

export interface GrowthOptions {
  readonly scale: Scale;
  readonly mode: Mode;
  /** What there is ten times as much of. */
  readonly part: keyof Scale;
  readonly threads: number;
  /** Default 100. */
  readonly roundMs?: number;
}

/** On one thread it is processor time, which other programs hardly disturb. More threads spin as they wait. */
async function timePerCall({ run }: Side, threads: number, roundMs: number): Promise<number> {
  const before = process.cpuUsage();
  const timesMs = await timeCalls(run, roundMs);
  const { user, system } = process.cpuUsage(before);
  return threads === 1 ? (user + system) / 1000 / timesMs.length : median(timesMs);
}

/** Times both sizes in turns, on the active backend. */
export async function measureGrowth(
  { prepare }: Pick<Component, 'prepare'>,
  { scale, mode, part, threads, roundMs = 100 }: GrowthOptions,
): Promise<Growth> {
  const scales = [scale, { ...scale, [part]: GROWTH * scale[part] }];
  return withFolder((first) =>
    withFolder(async (second) => {
      const sides: Side[] = [];
      for (const [at, folder] of [first, second].entries())
        sides.push(await sideOf(() => prepare({ scale: scales[at], mode, folder }), mode));
      const samples: number[][] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [at, side] of sides.entries()) samples[at].push(await timePerCall(side, threads, roundMs));
      }
      // Whatever else the machine does can only add time.
      const timesMs = samples.map((rounds) => Math.min(...rounds));
      const bytes = mode === 'plain' ? undefined : sides.map((side) => side.bytes);
      const isMet = [timesMs, bytes ?? [0, 0]].every(([small, large]) => large <= MOST_COST * small);
      return { timesMs, bytes, isMet };
    }),
  );
}
