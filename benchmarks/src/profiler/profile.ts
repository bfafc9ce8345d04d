import * as tf from '@tensorflow/tfjs-core';
import { compile, scan } from '@thalweg/tensor';
import type { Call } from '../components/component.js';
import { median, runOnce, timeCalls } from '../components/run.js';
import { type Recording, record } from './record.js';
import { type Cost, type Line, type Operation, type PlanCost, tally } from './tally.js';

/** Each figure is for one call: the median over those that were profiled. */
export interface Profile {
  readonly calls: number;
  readonly firstCallMs: number;
  /** With nothing listening. */
  readonly medianMs: number;
  /** What timing adds to each instruction. It has been taken off. */
  readonly probeMs: number;
  /** The most that tensors and a plan's arena held together. */
  readonly peakBytes: number;
  /** Longest first. */
  readonly operations: readonly Operation[];
  /** Longest first. */
  readonly plans: readonly PlanCost[];
}

export interface ProfileOptions {
  /** Default: as many as take half a second, from 3 to 100. */
  readonly calls?: number;
  /** Default 300. */
  readonly warmUpMs?: number;
}

/** Times a loop of one addition with and without probes. */
async function probeCost(): Promise<number> {
  const length = 2000;
  const count = compile((x: tf.Tensor) => scan((sum) => ({ state: tf.add(sum, x) }), x, { length }).state);
  const one = tf.scalar(1);
  const call = (): tf.Tensor => count(one);
  const plainMs = Math.min(...(await timeCalls(() => runOnce(call), 0, 5))) / length;
  const probedMs: number[] = [];
  for (let round = 0; round < 5; round++) {
    const { spans } = await record(call);
    probedMs.push(median(spans.map(({ startMs, endMs }) => endMs - startMs)));
  }
  one.dispose();
  return Math.max(0, Math.min(...probedMs) - plainMs);
}

/** What a call lacks counts as nothing. */
function typical(costs: readonly (Cost | undefined)[]): Cost {
  const of = (field: keyof Cost): number => median(costs.map((cost) => cost?.[field] ?? 0));
  return { count: of('count'), ms: of('ms'), bytes: of('bytes') };
}

function merged<Item extends Cost>(
  calls: readonly Map<string, Item>[],
  merge: (any: Item, each: (Item | undefined)[]) => Item,
): Item[] {
  const each = (key: string): (Item | undefined)[] => calls.map((items) => items.get(key));
  return [...new Map(calls.flatMap((items) => [...items]))]
    .map(([key, any]) => merge(any, each(key)))
    .sort((a, b) => b.ms - a.ms);
}

/** Gives each loop, and the whole plan, the sum of the instructions inside it. */
function withTotals(lines: readonly Line[]): Pick<PlanCost, 'lines' | 'ms'> {
  const depthOf = ({ text }: Line): number => text.search(/\S/);
  const total = (some: readonly Line[]): number => some.reduce((sum, { ms }) => sum + ms, 0);
  const withBody = (line: Line, at: number): Line => {
    const end = lines.findIndex((other, place) => place > at && depthOf(other) <= depthOf(line));
    return { ...line, ms: total(lines.slice(at, end < 0 ? undefined : end)) };
  };
  return { lines: lines.map(withBody), ms: total(lines) };
}

/** Profiles a call on the active backend. `last` is the whole record of the last call, for a timeline. */
export async function profile(
  call: Call,
  { calls: wanted, warmUpMs = 300 }: ProfileOptions = {},
): Promise<{ profile: Profile; last: Recording }> {
  const plain = (durationMs: number): Promise<number[]> => timeCalls(() => runOnce(call), durationMs);
  const [firstCallMs] = await plain(0);
  const warm = await plain(warmUpMs);
  const medianMs = median(warm.slice(warm.length >> 1));
  const calls = wanted ?? Math.max(3, Math.min(100, Math.round(500 / medianMs)));
  const probeMs = await probeCost();

  let last = await record(call);
  const tallies = [];
  for (let index = 0; index < calls; index++) {
    // The call that puts the probes in counts only if calls are too slow to spare one.
    if (index > 0 || medianMs < 200) last = await record(call);
    tallies.push(tally(last, probeMs));
  }
  const operations = merged(
    tallies.map((one) => one.operations),
    (any, each) => ({ ...any, ...typical(each) }),
  );
  const plans = merged(
    tallies.map((one) => one.plans),
    (any, each) => {
      const lines = any.lines.map(({ text }, at) => ({
        text,
        ...typical(each.map((plan) => plan?.lines[at])),
      }));
      return { ...any, ...typical(each), ...withTotals(lines) };
    },
  );
  const { peakBytes } = last;
  return { profile: { calls, firstCallMs, medianMs, probeMs, peakBytes, operations, plans }, last };
}
