import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTable, type Table } from '@thalweg/data';
import { createRiverNetwork, inflowFromTable, muskingum, type River, riverFromRapid } from '@thalweg/rivers';
import { normalArray } from './arrays.js';

export interface Basin extends River {
  /** `[reaches, COLUMNS]`, in m³/s. */
  readonly inflow: Float32Array;
}

export const COLUMNS = 16;
export const TIMING = { dt: 900, interval: 10_800 } as const;

/** The 4,168 reaches of RAPIDpy's example, from `river/` in the folder of data sets. */
export function rapidBasin(folder: string): Basin {
  const read = (name: string): Table =>
    parseTable(readFileSync(join(folder, 'river', `${name}.csv`), 'utf8'));
  const river = riverFromRapid({ connectivity: read('rapid_connect'), k: read('k'), x: read('x') });
  const { values } = inflowFromTable(river.network, read('lateral_inflow_m3'), {
    volumeInterval: TIMING.interval,
  });
  return { ...river, inflow: values };
}

/** Ids in shuffled order. Each reach flows into one of the `breadth` before it, so a breadth of 1 is a chain. */
export function randomLinks(count: number, breadth: number): { ids: number[]; downstream: number[] } {
  const [places, picks] = [1, 2].map((seed) => normalArray(seed, [count]).values);
  const ids = Array.from({ length: count }, (_, i) => i + 1).sort((a, b) => places[a - 1] - places[b - 1]);
  const below = (id: number): number => id - 1 - (Math.floor(1e6 * Math.abs(picks[id - 1])) % breadth);
  return { ids, downstream: ids.map((id) => Math.max(0, below(id))) };
}

export function randomBasin(count: number, breadth: number): Basin {
  const lognormal = (seed: number, size: number, median: number): Float32Array =>
    normalArray(seed, [size]).values.map((draw) => median * Math.exp(draw / 2));
  return {
    network: createRiverNetwork(randomLinks(count, breadth)),
    scheme: muskingum({ k: lognormal(3, count, 3000), x: new Float32Array(count).fill(0.1) }),
    inflow: lognormal(4, count * COLUMNS, 0.01),
  };
}
