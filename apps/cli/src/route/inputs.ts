import { resolve } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import {
  type Inflow,
  inflowFromTable,
  type ReadOptions,
  type River,
  riverFromRapid,
  riverFromTable,
} from '@thalweg/rivers';
import { requireCsvName } from '../file-names.js';
import { notice } from '../flags.js';
import { checkOutput } from '../output.js';
import { readData, readerOptions } from '../reader.js';
import type { RouteFlags } from './flags.js';

export interface Inputs {
  readonly river: River;
  readonly inflow: Inflow;
  /** For a calibration, with what messages call them. */
  readonly attributes: ReadOptions & { readonly attributes: Table | undefined };
}

export function named(path: string): Required<ReadOptions> {
  return { name: path === '-' ? 'standard input' : path, onNotice: notice };
}

/** Refuses, before any work is done, outputs that would replace an input or one another. */
export async function checkPaths(network: string, inflow: string, flags: RouteFlags): Promise<void> {
  const given = (paths: (string | undefined)[]): string[] => paths.filter((path) => path !== undefined);
  const inputs = given([
    network,
    inflow,
    flags.k,
    flags.x,
    flags.gauges,
    flags.attributes,
    flags.calibration,
  ]);
  if (inputs.filter((path) => path === '-').length > 1)
    throw new ThalwegError('Only one input can be standard input. Name files for the others.');
  const outputs = given([flags.out, flags.report, flags.metrics, flags.save, flags.parameters]);
  const places = outputs.map((path) => (path === '-' ? 'standard output' : resolve(path)));
  const shared = places.find((place, i) => places.indexOf(place) !== i);
  if (shared)
    throw new ThalwegError(
      `Two results would go to ${shared}. Name a file for each, the discharge with --out.`,
    );
  for (const path of given([flags.out, flags.parameters])) requireCsvName(path);
  for (const path of outputs) await checkOutput(path, inputs);
}

async function readRapid(
  paths: Record<'connectivity' | 'k' | 'x', string>,
  flags: RouteFlags,
): Promise<River> {
  // These files have no header, so that is no news.
  const onNotice = (message: string): void => void (/looks like data/.test(message) || notice(message));
  const read = (path: string): Promise<Table> =>
    readTable(path, { ...readerOptions(flags), header: undefined, onNotice });
  const files = {
    connectivity: await read(paths.connectivity),
    k: await read(paths.k),
    x: await read(paths.x),
  };
  return riverFromRapid(files, { names: paths, onNotice: notice });
}

export async function readInputs(network: string, inflow: string, flags: RouteFlags): Promise<Inputs> {
  const { k, x, method, interval, inflowUnit = k === undefined ? 'm3/s' : 'm3' } = flags;
  if (inflowUnit === 'm3' && interval === undefined) {
    throw new ThalwegError(
      "Inflow in m³, as RAPID's is, needs --interval SECONDS: how long each column lasts. For m³/s, pass --inflow-unit m3/s.",
    );
  }
  const isRapid = k !== undefined && x !== undefined;
  const table = isRapid ? undefined : await readData(network, flags);
  const river = isRapid
    ? await readRapid({ connectivity: network, k, x }, flags)
    : riverFromTable(table as Table, { ...named(network), method });
  const volumeInterval = inflowUnit === 'm3' ? interval : undefined;
  return {
    river,
    inflow: inflowFromTable(river.network, await readData(inflow, flags), {
      ...named(inflow),
      volumeInterval,
    }),
    attributes: {
      ...named(flags.attributes ?? network),
      attributes: flags.attributes === undefined ? table : await readData(flags.attributes, flags),
    },
  };
}
