import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { compile, scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { METHODS, parametersOf } from './methods.js';
import { type RiverNetwork, requireNetwork } from './network.js';
import type { Clock, Problem, RiverState, RouteResult, RoutingMethod, Scheme } from './scheme.js';
import { requireInflow, type Sorting, sort, sortingOf, unsort } from './sorted.js';
import { accumulate } from './summed-inflow.js';

/** The options of {@link route}. */
export interface RouteOptions {
  /** The time step, in seconds. */
  dt: number;
  /**
   * How many seconds each column of the inflow lasts: a multiple of `dt`. Each column of the result is then RAPID's mean,
   * of the discharge at the start of each step. Without it a column lasts one step, and has the discharge at its end.
   */
  interval?: number;
  /** Empty channels, the steady flow of the first column, or the state that a run ended with. Default `dry`. */
  start?: 'dry' | 'steady' | RiverState;
}

const MOST_STEPS = 100_000;

function stepsIn(interval: number, dt: number): number {
  requirePositive('route', { interval });
  const steps = Math.round(interval / dt);
  if (steps <= MOST_STEPS && Math.abs(steps * dt - interval) <= 1e-9 * interval) return steps;
  throw new ThalwegError(
    `route: the interval must be a whole number of steps, at most ${MOST_STEPS}, but ${interval} s is ${interval / dt} steps of ${dt} s.`,
  );
}

function requireStart(start: RouteOptions['start'], count: number): void {
  if (start === 'dry' || start === 'steady') return;
  const fits = (x: unknown): boolean => x instanceof tf.Tensor && x.shape.join() === `${count}`;
  if (start && [start.discharge, start.storage].every(fits)) return;
  throw new ThalwegError(
    `route: start must be "dry", "steady", or the state of a run on these ${count} reaches, got ${describeValue(start)}.`,
  );
}

interface Given extends Pick<Problem, 'parameters' | 'inflow'> {
  readonly start: NonNullable<RouteOptions['start']>;
}

const run = /* @__PURE__ */ compile(
  (method: RoutingMethod, sorting: Sorting, given: Given, clock: Clock): RouteResult => {
    const { parents } = sorting;
    const { parameters, inflow, start } = sort(sorting, given);
    const steady = (): tf.Tensor => tf.squeeze(accumulate(parents, tf.slice(inflow, [0, 0], [-1, 1])), [1]);
    const first =
      typeof start === 'string' ? { discharge: start === 'dry' ? tf.zeros(parents.shape) : steady() } : start;
    return unsort(sorting, METHODS[method].run({ parents, parameters, inflow, start: first }, clock));
  },
);

/**
 * Carries lateral inflow, `[reaches, steps]` in m³/s, down a network. It is differentiable by the scheme's parameters,
 * the inflow and the first state, and its time and memory are linear in the reaches.
 */
export function route(
  network: RiverNetwork,
  scheme: Scheme,
  inflow: tf.Tensor,
  options: RouteOptions,
): RouteResult {
  const { dt, interval, start = 'dry', ...rest } = { ...options };
  requireNoOtherOptions('route', rest);
  requireNetwork('route', network);
  requirePositive('route', { dt });
  const steps = interval === undefined ? undefined : stepsIn(interval, dt);
  const { ids } = network;
  requireStart(start, ids.length);
  requireInflow('route', network, inflow);

  return scoped(() => {
    const parameters = parametersOf('route', scheme, { count: ids.length, ids });
    const first = typeof start === 'string' ? start : { discharge: start.discharge, storage: start.storage };
    return run(scheme.method, sortingOf(network), { parameters, inflow, start: first }, { dt, steps });
  });
}
