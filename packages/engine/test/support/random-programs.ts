import type * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { INDEXING_MOVES, INHERITED_MOVES, LAYOUT_MOVES } from './array-moves.js';
import { Builder, Chooser, type Data, type Move, type Step } from './builder.js';
import { CONTRACTION_MOVES } from './contraction-moves.js';
import { ELEMENTWISE_MOVES } from './elementwise-moves.js';

export { type Data, type Step, toData, toTensor } from './builder.js';

/** A program of tfjs ops as plain data. Any part of `moves` is a program too, so failures shrink. */
export interface RandomProgram {
  readonly shapes: readonly number[][];
  /** Decides the inputs' values, and which values are returned. */
  readonly seed: number;
  readonly moves: readonly (readonly [name: string, seed: number])[];
}

const MOVES: Record<string, Move> = {
  ...ELEMENTWISE_MOVES,
  ...LAYOUT_MOVES,
  ...INDEXING_MOVES,
  ...CONTRACTION_MOVES,
  ...INHERITED_MOVES,
};

/** Arithmetic comes up more often than the rest, so that there are chains to fuse. */
const NAMES = [...Object.keys(MOVES), ...Array(12).fill(['unary', 'floatBinary']).flat(), 'matMul', 'negate'];

const seeds = fc.noBias(fc.noShrink(fc.integer()));
const lengths = fc.constantFrom(1, 1, 2, 2, 3, 3, 4, 5, 7);
const smallShapes = fc.oneof(
  { weight: 8, arbitrary: fc.array(lengths, { maxLength: 4 }) },
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom(1, 3, 16, 17), fc.constantFrom(8, 15, 32, 33, 67)) },
  { weight: 1, arbitrary: fc.tuple(fc.constant(0), lengths) },
);

/** Programs whose inputs have the given shapes: by default small, odd and sometimes empty ones. */
export function randomPrograms(shapes: fc.Arbitrary<number[]> = smallShapes): fc.Arbitrary<RandomProgram> {
  return fc.record({
    shapes: fc.array(shapes, { minLength: 1, maxLength: 4 }),
    seed: seeds,
    moves: fc.array(fc.tuple(fc.noBias(fc.constantFrom(...NAMES)), seeds), { maxLength: 40, size: 'max' }),
  });
}

export function inputsOf({ shapes, seed }: RandomProgram): Data[] {
  const chooser = new Chooser(seed);
  return shapes.map((shape, i) =>
    chooser.data([...shape], i === 0 ? 'float32' : chooser.oneOf(['float32', 'int32', 'bool'] as const)),
  );
}

/** Runs or traces a program, inside the caller's scope. Its outputs may repeat, and be inputs or constants. */
export function runProgram(
  { moves, seed }: RandomProgram,
  inputs: readonly tf.Tensor[],
  observe?: (step: Step) => void,
): tf.Tensor[] {
  const builder = new Builder(inputs, observe);
  for (const [name, moveSeed] of moves) {
    builder.reseed(moveSeed);
    MOVES[name](builder);
  }
  builder.reseed(seed);
  const share = builder.oneOf([0.05, 0.2, 0.6]);
  const outputs = [...builder.pool.filter(() => builder.chance(share)), ...builder.pool.slice(-2)];
  return [...outputs, builder.oneOf(outputs), builder.oneOf(inputs), builder.constant([2], 'float32')];
}
