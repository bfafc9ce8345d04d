// A program that is being written, and random shapes and inputs for it.
import type { OperationNames } from '../../src/plan/encode.js';
import type { Chooser } from '../support/builder.js';
import { type Address, Assembler, encode, type Word } from './assembler.js';

export const SPECIAL = [0, -0, 1, -1, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
export const product = (extents: number[]) => extents.reduce((a, b) => a * b, 1);

export class ArrayWriter {
  readonly program = new Assembler();
  protected readonly chooser: Chooser;
  protected readonly names: OperationNames;
  /** Large programs are divided between threads. */
  protected readonly isLarge: boolean;

  constructor(chooser: Chooser, names: OperationNames, isLarge: boolean) {
    this.chooser = chooser;
    this.names = names;
    this.isLarge = isLarge;
  }

  /** Extents around the lane counts and block sizes, whose product is about `large` at most. */
  protected shape(rank: number, large = 150_000): number[] {
    let left = this.isLarge ? large : 1500;
    const shape: number[] = [];
    for (let axis = rank; axis > 0; axis--) {
      const usual =
        this.chooser.oneOf([1, 2, 3, 4, 8, 16, 32, 64, 96, 256, 512]) + this.chooser.between(-1, 1);
      const extent = Math.max(1, this.isLarge && axis === 1 ? left : Math.min(usual, left));
      shape.splice(this.chooser.between(0, shape.length), 0, extent);
      left = Math.floor(left / extent);
    }
    return shape;
  }

  protected array(size: number, element: () => number, isInt = false): Address {
    const words = isInt ? new Int32Array(size) : new Float32Array(size);
    for (let i = 0; i < size; i++) words[i] = element();
    return this.program.input(new Int32Array(words.buffer));
  }

  protected readonly real = () => 4 * this.chooser.fraction() - 2;
  protected readonly word = () =>
    this.chooser.between(-(2 ** 31), 2 ** 31 - 1) >> this.chooser.oneOf([0, 20, 29]);

  /** An input with its axes transposed, reversed, spaced or broadcast. */
  protected strided(shape: number[], element = this.real, isInt = false): { at: Address; strides: number[] } {
    const strides = shape.map(() => 0);
    let [size, offset] = [1, 0];
    for (const axis of this.chooser.chance(0.3) ? shape.keys() : [...shape.keys()].reverse()) {
      strides[axis] = size * this.chooser.oneOf([1, 1, 1, 1, 0, -1, 2]);
      size += Math.abs(strides[axis]) * (shape[axis] - 1);
      offset += Math.max(0, -strides[axis]) * (shape[axis] - 1);
    }
    return { at: [this.array(size, element, isInt)[0], offset], strides };
  }

  protected mapWords(
    size: number,
    operands: Word[][],
    steps: [string, number, number, number, number][],
  ): Word[] {
    const words = steps.flatMap(([name, ...slots]) => [this.names.maps.indexOf(name), ...slots]);
    return encode('map', [size, operands.length, steps.length, ...operands.flat(), ...words]);
  }
}
