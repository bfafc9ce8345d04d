import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requirePositive, ThalwegError } from '@thalweg/core';
import { describeValue, mapTree, scoped } from '@thalweg/tensor';
import { methodOf, parametersOf } from './methods.js';
import { type RiverNetwork, requireNetwork } from './network.js';
import type { RiverState, Routed, Scheme } from './scheme.js';
import { requireInflow, sorted } from './sorted.js';
import { accumulate } from './summed-inflow.js';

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

/**
 * Carries lateral inflow, `[reaches, steps]` in m³/s, down a network. It is differentiable by the scheme's parameters,
 * the inflow and the first state, and its time and memory are linear in the reaches.
 */
export function route(
  network: RiverNetwork,
  scheme: Scheme,
  inflow: tf.Tensor,
  options: RouteOptions,
): Routed {
  const { dt, interval, start = 'dry', ...rest } = { ...options };
  requireNoOtherOptions('route', rest);
  requireNetwork('route', network);
  const method = methodOf('route', scheme);
  requirePositive('route', { dt });
  const steps = interval === undefined ? undefined : stepsIn(interval, dt);
  const { ids } = network;
  requireStart(start, ids.length);
  requireInflow('route', network, inflow);

  return scoped(() => {
    const { parents, sort, unsort } = sorted(network);
    const parameters = mapTree(sort, parametersOf('route', scheme, { count: ids.length, ids }));
    const lateral = sort(inflow);
    const first =
      start === 'dry'
        ? { discharge: tf.zeros([ids.length]) }
        : start === 'steady'
          ? { discharge: tf.squeeze(accumulate(parents, tf.slice(lateral, [0, 0], [-1, 1])), [1]) }
          : { discharge: sort(start.discharge), storage: sort(start.storage) };
    return mapTree(unsort, method.run({ parents, parameters, inflow: lateral, start: first }, { dt, steps }));
  });
}
