import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Key } from '@thalweg/core';
import { compile, foldIn, key, scoped } from '@thalweg/tensor';
import { type Box, gridPoints, type Points } from '../plane.js';
import { type ContenderName, contenders } from './contenders.js';
import { misplacement } from './misplacement.js';
import type { JobContext } from './protocol.js';
import { type Target, type TargetName, targets } from './targets.js';

interface Request {
  readonly target: TargetName;
  /** Multiplies the length of every sampler's step. */
  readonly stride: number;
}

export interface Lane {
  readonly chains: Points;
  /** The latest positions of the first chain. */
  readonly trail: Points;
  /** The mean so far. An unadjusted sampler has none. */
  readonly acceptance: number | undefined;
  readonly misplaced: number;
  /** How many chains are no longer finite. */
  readonly lost: number;
}

/** The first frame of a run has its ground, and the others its lanes. */
export type Comparison =
  | { readonly box: Box; readonly energies: Float32Array }
  | { readonly step: number; readonly steps: number; readonly lanes: Readonly<Record<ContenderName, Lane>> };

const CHAINS = 200;
const STEPS = 600;
const TRAIL_STEPS = 24;
/** Slow enough to follow. */
const STEP_MILLISECONDS = 45;

/** The energy over the grid, in nats above that of a uniform density on the box. */
async function ground({ energy, box }: Target): Promise<Float32Array> {
  const { x, y } = gridPoints(box);
  const values = scoped(() => energy(tf.stack([Float32Array.from(x), Float32Array.from(y)], 1)));
  const energies = Float32Array.from(await values.data().finally(() => values.dispose()));
  const logMean = Math.log(energies.reduce((sum, e) => sum + Math.exp(-e), 0) / energies.length);
  return energies.map((e) => e + logMean);
}

/** One sampler's chains. It holds their state until it is disposed. */
function runner(name: ContenderName, target: Target, stride: number, energies: Float32Array) {
  const sampler = contenders[name](target.energy, stride * target.width);
  const advance = compile((stepKey: Key, from: ChainState) => {
    const { state, info } = sampler.step(stepKey, from as never);
    return { state, acceptance: info.acceptance ? [tf.mean(info.acceptance)] : [] };
  });
  const measure = misplacement(target.box, energies);
  const dispose = (tensors: object): void => tf.dispose(tensors as tf.TensorContainer);
  let state: ChainState = scoped(() => sampler.init(tf.tile(tf.tensor2d([[...target.start]]), [CHAINS, 1])));
  let trail = { x: [target.start[0]], y: [target.start[1]] };
  let accepted = 0;

  const step = async (index: number): Promise<Lane> => {
    const next = advance(foldIn(key(0), index), state);
    dispose(state);
    state = next.state;
    const reading = Promise.all(
      [state.position, ...next.acceptance].map((tensor) => tensor.data<'float32'>()),
    );
    const [position, acceptance] = await reading.finally(() => dispose(next.acceptance));
    const [x, y] = [0, 1].map((axis) => position.filter((_, at) => at % 2 === axis));
    trail = { x: [...trail.x.slice(-TRAIL_STEPS), x[0]], y: [...trail.y.slice(-TRAIL_STEPS), y[0]] };
    accepted += acceptance?.[0] ?? 0;
    return {
      chains: { x, y },
      trail,
      acceptance: acceptance ? accepted / index : undefined,
      misplaced: measure({ x, y }),
      lost: x.filter((value, i) => !Number.isFinite(value + y[i])).length,
    };
  };
  return { name, step, dispose: () => dispose(state) };
}

/** Steps all the samplers together, from one start and on the same keys. */
export async function compareSamplers(
  request: Request,
  { signal, show }: JobContext<Comparison>,
): Promise<void> {
  const target: Target = targets[request.target];
  const energies = await ground(target);
  show({ box: target.box, energies });
  const runners: ReturnType<typeof runner>[] = [];
  try {
    for (const name of Object.keys(contenders) as ContenderName[])
      runners.push(runner(name, target, request.stride, energies));
    for (let step = 1; step <= STEPS && !signal.aborted; step++) {
      const pause = new Promise((resume) => setTimeout(resume, STEP_MILLISECONDS));
      const lanes = {} as Record<ContenderName, Lane>;
      for (const one of runners) lanes[one.name] = await one.step(step);
      show({ step, steps: STEPS, lanes });
      await pause;
    }
  } finally {
    for (const one of runners) one.dispose();
  }
}
