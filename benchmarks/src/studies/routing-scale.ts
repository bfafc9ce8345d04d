// routing-scale [METHOD]: the processor time and peak memory of routing 40,000 reaches, and 400,000.
// Each case has a process of its own, whose memory before the case is taken off.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as tf from '@tensorflow/tfjs-core';
import { createRiverNetwork, muskingumCunge, route, shiftScheme } from '@thalweg/rivers';
import { compile, grad, init } from '@thalweg/tensor';
import { COLUMNS, randomBasin, randomLinks, TIMING } from '../rivers.js';

type Figures = Record<string, number>;

const SIZES = [40_000, 400_000];
/** The sizes take turns, since the speed of a shared machine drifts. */
const ROUNDS = 3;
const BREADTHS = { tree: 200, chain: 1 };
const LEARNED = { muskingum: 2, 'muskingum-cunge': 3 };

function leastMilliseconds(body: () => unknown, repeats: number): number {
  const times = Array.from({ length: repeats }, () => {
    const before = process.cpuUsage();
    tf.tidy(() => void body());
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

async function measure(method: keyof typeof LEARNED, breadth: number, count: number): Promise<Figures> {
  await init({ threads: 1 });
  const idle = process.memoryUsage.rss();
  const basin = randomBasin(count, breadth);
  const links = randomLinks(count, breadth);
  const scheme =
    method === 'muskingum'
      ? basin.scheme
      : muskingumCunge({ length: basin.scheme.parameters.k, slope: 0.001 });
  const [inflow, shifts] = [tf.tensor2d(basin.inflow, [count, COLUMNS]), tf.zeros([count, LEARNED[method]])];
  const slopes = compile((from: tf.Tensor, lateral: tf.Tensor) =>
    grad((at: tf.Tensor) => route(basin.network, shiftScheme(scheme, at), lateral, TIMING).discharge)(from),
  );
  const repeats = method === 'muskingum' ? 4 : 2;
  return {
    linkMs: leastMilliseconds(() => createRiverNetwork(links), 3),
    forwardMs: leastMilliseconds(() => route(basin.network, scheme, inflow, TIMING), repeats),
    gradientMs: leastMilliseconds(() => slopes(shifts, inflow), repeats),
    peakMb: process.resourceUsage().maxRSS / 1024 - idle / 2 ** 20,
  };
}

function inProcess(method: string, breadth: number, count: number): Figures {
  const args = [fileURLToPath(import.meta.url), method, breadth, count].map(String);
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

function leastOf(runs: readonly Figures[]): Figures {
  return Object.fromEntries(
    Object.keys(runs[0]).map((key) => [key, Math.min(...runs.map((run) => run[key]))]),
  );
}

const [method, breadth, count] = process.argv.slice(2);
if (count)
  console.log(JSON.stringify(await measure(method as keyof typeof LEARNED, Number(breadth), Number(count))));
else {
  for (const name of method ? [method] : Object.keys(LEARNED)) {
    for (const [shape, width] of Object.entries(BREADTHS)) {
      const rounds = Array.from({ length: ROUNDS }, () =>
        SIZES.map((reaches) => inProcess(name, width, reaches)),
      );
      const [small, large] = SIZES.map((_, size) => leastOf(rounds.map((round) => round[size])));
      const parts = Object.keys(small).map(
        (key) =>
          `${key} ${small[key].toFixed(0)} → ${large[key].toFixed(0)} (${(large[key] / small[key]).toFixed(1)}×)`,
      );
      console.log(`${name}, ${shape}: ${parts.join(', ')}`);
    }
  }
}
