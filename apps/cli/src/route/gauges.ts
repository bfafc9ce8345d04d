// What `route` does with gauges and calibrations.
import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { readBytes, writeFileAtomic } from '@thalweg/data/node';
import {
  calibrate,
  compareAtGauges,
  type Gauge,
  gaugesFromTable,
  loadCalibration,
  riverReport,
  type Simulations,
} from '@thalweg/estimators/rivers';
import type { Scheme } from '@thalweg/rivers';
import { progressDisplay } from '../progress.js';
import { readData } from '../reader.js';
import { say } from '../terminal.js';
import type { RouteFlags } from './flags.js';
import { type Inputs, named } from './inputs.js';

/** Only the sets that have a gauge. */
export type GaugeSets = Partial<Record<keyof typeof HEADINGS, readonly Gauge[]>>;

const HEADINGS = { gauges: 'Gauges', heldOut: 'Held-out gauges' } as const;

export async function readGauges(
  { river: { network }, inflow }: Inputs,
  flags: RouteFlags,
): Promise<GaugeSets> {
  const { gauges: path, holdout = [], warmup = 0 } = flags;
  if (path === undefined) return {};
  if (warmup >= inflow.columns.length)
    throw new ThalwegError(
      `--warmup must be less than the inflow's ${inflow.columns.length} columns, got ${warmup}.`,
    );
  const all = gaugesFromTable(network, inflow, await readData(path, flags), named(path)).map(
    ({ id, observed }) => ({
      id,
      observed: Float32Array.from(observed).fill(Number.NaN, 0, warmup),
    }),
  );
  const byReach = new Map(all.map((gauge) => [network.indexOf(gauge.id), gauge]));
  const heldOut = new Set<Gauge>(
    holdout.map((id) => {
      const gauge = byReach.get(network.indexOf(id));
      if (gauge) return gauge;
      throw new ThalwegError(
        `--holdout takes ids of gauges, but ${path} has no gauge ${JSON.stringify(id)}.`,
      );
    }),
  );
  const sets = { gauges: all.filter((gauge) => !heldOut.has(gauge)), heldOut: [...heldOut] };
  if (flags.calibrate && sets.gauges.length === 0)
    throw new ThalwegError('--holdout leaves no gauge to calibrate on. Hold fewer out.');
  return Object.fromEntries(Object.entries(sets).filter(([, gauges]) => gauges.length > 0));
}

/** The scheme that --calibrate or --calibration gives, if there is one. */
export async function calibratedScheme(
  { river, attributes }: Inputs,
  inflow: tf.Tensor,
  { gauges = [] }: GaugeSets,
  flags: RouteFlags,
): Promise<Scheme | undefined> {
  if (flags.calibration !== undefined) {
    using saved = await loadCalibration(await readBytes(flags.calibration), {
      name: named(flags.calibration).name,
    });
    return saved.apply(river, attributes);
  }
  if (!flags.calibrate) return undefined;
  const { dt, interval, start, columns, score, steps, learningRate, seed } = flags;
  const settings = { dt, interval, start, columns, score, steps, learningRate, seed };
  using calibration = await calibrate(river, inflow, {
    ...settings,
    ...attributes,
    gauges,
    onProgress: progressDisplay(),
  });
  say(`Calibrated on the attributes ${calibration.columns.join(', ')}.`);
  if (flags.save !== undefined) await writeFileAtomic(flags.save, calibration.save());
  return calibration.apply(river, { ...attributes, onNotice: undefined });
}

/** Says the median scores, and writes --metrics and --report. */
export async function writeScores(
  { river: { network } }: Inputs,
  simulations: Simulations,
  sets: GaugeSets,
  flags: RouteFlags,
): Promise<void> {
  const entries = Object.entries(sets) as [keyof GaugeSets, readonly Gauge[]][];
  const scores = entries.map(
    ([set, gauges]) => [set, compareAtGauges(network, simulations, gauges)] as const,
  );
  for (const [set, { median, gauges }] of scores) {
    const parts = Object.entries(median).map(
      ([label, { nse, kge }]) => `${label} NSE ${nse.toFixed(3)}, KGE ${kge.toFixed(3)}`,
    );
    say(`${HEADINGS[set]}, median of ${gauges.length}: ${parts.join('; ')}.`);
  }
  if (flags.metrics !== undefined)
    await writeFileAtomic(flags.metrics, `${JSON.stringify(Object.fromEntries(scores), null, 2)}\n`);
  if (flags.report === undefined) return;
  const gauges = Object.fromEntries(entries.map(([set, list]) => [HEADINGS[set], list]));
  await writeFileAtomic(
    flags.report,
    riverReport(network, simulations, { interval: flags.interval ?? flags.dt, gauges }),
  );
}
