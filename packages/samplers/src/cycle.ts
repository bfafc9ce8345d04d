import {
  type ChainState,
  type NamedTensors,
  type Sampler,
  ThalwegError,
  type Transition,
  type WarmupProgress,
} from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { defineSampler, probeOf } from './define-sampler.js';
import { labelled, unlabelled } from './labels.js';

interface CycleState extends ChainState {
  /** Each sampler's state after its last turn, which holds its step count and tuning. */
  readonly parts: Readonly<Record<string, ChainState>>;
}

/**
 * One step of each sampler in turn. If they all leave a density invariant, so does this.
 * Their diagnostics are named after them: `cycle({ jump, walk })` reports `jump.acceptance` and `walk.acceptance`.
 */
export function cycle(samplers: Readonly<Record<string, Sampler>>): Sampler {
  const entries = Object.entries(samplers ?? {});
  if (entries.length === 0)
    throw new ThalwegError('cycle: expected at least one sampler, as in cycle({ walk }).');
  for (const [name, sampler] of entries) requireFunction('cycle', { [`${name}.step`]: sampler?.step });
  const join = (states: readonly ChainState[]): CycleState => {
    const { position, energy } = states[states.length - 1];
    const parts = Object.fromEntries(entries.map(([name], i) => [name, states[i]]));
    return { position, ...(energy && { energy }), parts };
  };
  const adapt = ({ state, info, events }: Transition<CycleState>, progress?: WarmupProgress): CycleState =>
    join(
      entries.map(([name, sampler]) => {
        const own = {
          state: state.parts[name],
          info: unlabelled(name, info),
          events: unlabelled(name, events),
        };
        return sampler.adapt?.(own, progress) ?? own.state;
      }),
    );
  const tuned = ({ parts }: CycleState): NamedTensors =>
    Object.assign({}, ...entries.map(([name, sampler]) => labelled(name, sampler.tuned?.(parts[name]))));

  return defineSampler('cycle', {
    probe: (x, key) => entries.map(([, sampler]) => probeOf(sampler)(x, key)),
    init: (position, earlier) =>
      join(entries.map(([name, sampler]) => sampler.init(position, earlier?.parts[name]))),
    step(key, { position, parts }) {
      const keys = split(key, entries.length);
      const states: ChainState[] = [];
      const [info, events] = [{}, {}];
      for (const [i, [name, sampler]] of entries.entries()) {
        const turn = sampler.step(keys[i], sampler.init(states.at(-1)?.position ?? position, parts[name]));
        states.push(turn.state);
        Object.assign(info, labelled(name, turn.info));
        Object.assign(events, labelled(name, turn.events));
      }
      return { state: join(states), info, events };
    },
    ...(entries.some(([, sampler]) => sampler.adapt) && { adapt, tuned }),
    defaultWarmup: Math.max(...entries.map(([, sampler]) => sampler.defaultWarmup ?? 0)),
  });
}
