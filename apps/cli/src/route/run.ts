import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { route, type Scheme, summedInflow, tableFromRiver } from '@thalweg/rivers';
import { startEngine } from '../engine.js';
import { writeTable } from '../output.js';
import type { RouteFlags } from './flags.js';
import { checkPaths, type Inputs, readInputs } from './inputs.js';

const PIECE_CELLS = 100_000;
/** All that float32 holds. */
const DIGITS = 7;

/** The discharge with the inflow's rows and columns, a piece at a time. */
async function* dischargeTable({ river, inflow }: Inputs, discharge: Float32Array): AsyncGenerator<Table> {
  const { idColumn, columns, tableOrder } = inflow;
  const rows = Math.ceil(PIECE_CELLS / columns.length);
  for (let first = 0; first < tableOrder.length; first += rows) {
    const reaches = tableOrder.subarray(first, first + rows);
    const ids = Array.from(reaches, (reach) => river.network.ids[reach]);
    const series = columns.map((name, step): Column => {
      const at = (_: number, row: number): number =>
        Number(discharge[reaches[row] * columns.length + step].toPrecision(DIGITS));
      return { name, type: 'number', values: new Float64Array(reaches.length).map(at) };
    });
    const names: Column =
      typeof ids[0] === 'number'
        ? { name: idColumn, type: 'number', values: Float64Array.from(ids) }
        : { name: idColumn, type: 'category', values: ids as string[] };
    yield tableFromColumns([names, ...series]);
  }
}

function finiteValues({ river, inflow }: Inputs, compute: () => tf.Tensor): Float32Array {
  const values = tf.tidy(() => (compute().dataSync() as Float32Array).slice());
  const stray = values.findIndex((value) => !Number.isFinite(value));
  if (stray < 0) return values;
  const id = river.network.ids[Math.floor(stray / inflow.columns.length)];
  throw new ThalwegError(
    `The discharge of reach ${JSON.stringify(id)} overflowed. Check the units, and try another --dt.`,
    {
      code: 'diverged',
    },
  );
}

export async function runRoute(networkPath: string, inflowPath: string, flags: RouteFlags): Promise<void> {
  await checkPaths(networkPath, inflowPath, flags);
  const inputs = await readInputs(networkPath, inflowPath, flags);
  const { network, scheme } = inputs.river;
  const isScored = flags.gauges !== undefined || flags.report !== undefined;
  // Plain routing does not load the KAN and its training.
  const gauged = isScored || flags.calibration !== undefined ? await import('./gauges.js') : undefined;
  const sets = (await gauged?.readGauges(inputs, flags)) ?? {};
  await startEngine(flags);

  const inflow = tf.tensor2d(inputs.inflow.values, [network.ids.length, inputs.inflow.columns.length]);
  try {
    const { dt, interval, start } = flags;
    const routed = (by: Scheme): Float32Array =>
      finiteValues(inputs, () => route(network, by, inflow, { dt, interval, start }).discharge);
    const calibrated = await gauged?.calibratedScheme(inputs, inflow, sets, flags);
    const simulations = {
      ...(calibrated && { calibrated: routed(calibrated) }),
      ...(!flags.summed && (isScored || !calibrated) && { routed: routed(scheme) }),
      ...((isScored || flags.summed) && {
        summed: finiteValues(inputs, () => summedInflow(network, inflow)),
      }),
    };
    await gauged?.writeScores(inputs, simulations, sets, flags);
    if (flags.parameters !== undefined)
      await writeTable(flags.parameters, tableFromRiver({ network, scheme: calibrated ?? scheme }));
    await writeTable(flags.out, dischargeTable(inputs, Object.values(simulations)[0]));
  } finally {
    inflow.dispose();
  }
}
