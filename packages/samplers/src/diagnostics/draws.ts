import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** Numbers, in arrays of any depth. */
export type NestedDraws = ArrayLike<number> | readonly NestedDraws[];

/** `[chains, draws, ...event]`, as a tensor or as nested arrays, of which the innermost may be typed. */
export type Draws = tf.Tensor | readonly NestedDraws[];

/** The draws of one coordinate: an array for each chain, all of one length. */
export type Chains = readonly Float64Array[];

export interface Coordinates {
  readonly event: readonly number[];
  /** In row-major order of the event. */
  readonly coordinates: Chains[];
}

/** Each half of a chain needs two draws to have a variance. */
const FEWEST_DRAWS = 4;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function readNested(caller: string, draws: unknown): { shape: number[]; values: number[] } {
  const shape: number[] = [];
  for (let inner = draws; isList(inner); inner = inner[0]) shape.push(inner.length);
  const values: number[] = [];
  const path: number[] = [];
  const refuse = (needed: string, value: unknown): never => {
    const given = isList(value) ? `an array of length ${value.length}` : describeValue(value);
    throw new ThalwegError(`${caller}: draws[${path.join('][')}] must be ${needed}, got ${given}.`);
  };
  const visit = (value: unknown): void => {
    const length = shape[path.length];
    if (length === undefined) values.push(typeof value === 'number' ? value : refuse('a number', value));
    else if (!isList(value) || value.length !== length)
      refuse(`an array of length ${length}, like the first`, value);
    else {
      for (let i = 0; i < length; i++) {
        path.push(i);
        visit(value[i]);
        path.pop();
      }
    }
  };
  if (shape.length > 0) visit(draws);
  return { shape, values };
}

/** Checks the draws, and parts them by coordinate. */
export function readDraws(caller: string, draws: Draws): Coordinates {
  const isTensor = draws instanceof tf.Tensor && draws.dtype !== 'string' && draws.dtype !== 'complex64';
  const { shape, values } = isTensor
    ? { shape: draws.shape, values: draws.dataSync() }
    : readNested(caller, draws);
  const [chains, length, ...event] = shape;
  if (!(chains >= 1 && length >= FEWEST_DRAWS)) {
    const given = shape.length > 0 ? `shape [${shape.join(', ')}]` : describeValue(draws);
    throw new ThalwegError(
      `${caller}: expected numbers of shape [chains, draws, ...event] with ${FEWEST_DRAWS} draws or more, ` +
        `got ${given}. Pass a trajectory, and a single chain as [chain].`,
    );
  }
  const width = values.length / (chains * length);
  const chainOf = (coordinate: number, chain: number): Float64Array =>
    new Float64Array(length).map((_, draw) => {
      const value = values[(chain * length + draw) * width + coordinate];
      if (Number.isFinite(value)) return value;
      throw new ThalwegError(
        `${caller}: draws must be finite, got ${value} at draw ${draw} of chain ${chain}. Leave that chain out.`,
      );
    });
  const coordinates = Array.from({ length: width }, (_, coordinate) =>
    Array.from({ length: chains }, (_, chain) => chainOf(coordinate, chain)),
  );
  return { event, coordinates };
}
