import { ThalwegError, type Tunable } from '@thalweg/core';
import { pacer, requireNoOtherOptions, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { ensureInit } from '@thalweg/tensor/internal';
import { type Annealer, type AnnealOptions, requireRequest } from './annealer.js';
import { annealByBlocks, suitsBlocks } from './block-flips.js';
import { colourClasses, freezingRange, type Graph, graphOf, scaleOf } from './graph.js';
import type { Qubo } from './qubo.js';
import { annealBySingleFlips, descend, type Sweeps } from './single-flips.js';

/** The options of {@link simulatedAnnealer}. */
export interface SimulatedAnnealerOptions {
  /** How often each read visits every variable. Default 1000. */
  sweeps?: number;
  /**
   * The temperature of each sweep, in the QUBO's units. By default it falls geometrically over a range that suits the
   * coefficients. A request's own `temperature` is a floor under it, which the last sweep must reach.
   */
  schedule?: Tunable;
}

const CALLER = 'simulatedAnnealer';
const MOST_SWEEPS = 10_000_000;
/** The largest coefficient over the lowest temperature, past which float32 would round the fields too coarsely. */
const FLOAT32_RANGE = 1e5;

/** To draw at a temperature, it cools for half of the sweeps and then stays there. */
function defaultTemperatures(graph: Graph, sweeps: number, target: number | undefined): Float64Array {
  const { hot, cold } = freezingRange(graph);
  const to = target ?? cold;
  const from = Math.max(hot, to);
  const last = (target === undefined ? sweeps : Math.ceil(sweeps / 2)) - 1;
  return new Float64Array(sweeps).map((_, i) => (i >= last ? to : from ** (1 - i / last) * to ** (i / last)));
}

function scheduledTemperatures(schedule: Tunable, sweeps: number, target: number | undefined): Float64Array {
  const temperatures = new Float64Array(sweeps).map((_, i) => {
    const value = typeof schedule === 'function' ? schedule(i) : schedule;
    if (!(value > 0 && value < Infinity))
      requirePositive(CALLER, { [`the temperature of sweep ${i}`]: value });
    return Math.max(value, target ?? 0);
  });
  if (target === undefined || temperatures[sweeps - 1] <= target * (1 + 1e-9)) return temperatures;
  throw new ThalwegError(
    `${CALLER}: to draw at temperature ${target} the schedule must end there or below, got ${temperatures[sweeps - 1]}. Lower it, or leave it out.`,
  );
}

/**
 * Simulated annealing of any QUBO, by heat-bath flips of single variables from a random start. If no temperature is
 * requested, each read then goes downhill to a local minimum. A dense problem of few colours, as an RBM's is, runs
 * compiled on the engine.
 */
export function simulatedAnnealer({
  sweeps = 1000,
  schedule,
  ...rest
}: SimulatedAnnealerOptions = {}): Annealer {
  requireNoOtherOptions(CALLER, rest);
  requirePositiveCount(CALLER, { sweeps });
  if (sweeps > MOST_SWEEPS)
    throw new ThalwegError(
      `${CALLER}: sweeps can be at most ${MOST_SWEEPS}, got ${sweeps}. Take more reads.`,
    );
  if (schedule !== undefined && typeof schedule !== 'function') requirePositive(CALLER, { schedule });

  async function sample(qubo: Qubo, request: AnnealOptions): Promise<Uint8Array[]> {
    requireRequest(CALLER, qubo, request);
    const { key, reads, temperature, onProgress, signal } = request;
    const graph = graphOf(qubo);
    const temperatures =
      schedule === undefined
        ? defaultTemperatures(graph, sweeps, temperature)
        : scheduledTemperatures(schedule, sweeps, temperature);
    const pace = pacer();
    const pause = async (done: number): Promise<void> => {
      onProgress?.({ done, total: reads * sweeps });
      await pace();
      signal?.throwIfAborted();
    };
    const work: Sweeps = { key, reads, temperatures, pause };

    const scale = scaleOf(graph);
    const classes = colourClasses(graph);
    const inBlocks = suitsBlocks(graph, classes) && temperatures.every((t) => scale / t <= FLOAT32_RANGE);
    if (inBlocks) await ensureInit();
    const states = await (inBlocks ? annealByBlocks(graph, classes, work) : annealBySingleFlips(graph, work));
    if (temperature !== undefined) return states;
    for (const [read, state] of states.entries()) {
      states[read] = descend(graph, state, 1e-13 * scale);
      await pace();
      signal?.throwIfAborted();
    }
    return states;
  }
  return { sample };
}
