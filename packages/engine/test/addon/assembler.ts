// Writes programs as kernels/vm/format.h lays them out, independently of the planner. Each array gets a buffer
// of its own, of its exact size, so that a guard at the buffer's end sees an access that an arena would hide.
import { instruction } from '../../src/plan/encode.js';

type Opcode = Parameters<typeof instruction>[0];
/** The number of an output is known only once all the inputs are. */
export type Word = number | (() => number);
export type Address = readonly [buffer: Word, offset: number];

/** How an output compares between instruction sets: exactly, up to rounding, or not at all. */
export type Agreement = 'bits' | 'close' | 'none';

/** One call of the machine. */
export interface Run {
  readonly name: string;
  readonly code: Int32Array;
  /** The frame, the literals, the inputs and the outputs. */
  readonly buffers: readonly Int32Array[];
  /** For each output. */
  readonly agreements: readonly Agreement[];
}

export const floats = (values: readonly number[]) => new Int32Array(Float32Array.from(values).buffer);

export function encode(opcode: Opcode, fields: readonly Word[]): Word[] {
  return [instruction(opcode, [])[0], fields.length + 2, ...fields];
}

export function operand(at: Address, written: boolean | 'summed', shape: number[], strides = [1]): Word[] {
  const padded = (values: number[]) => [...values, ...Array(8 - values.length).fill(0)];
  return [
    ...at,
    written === 'summed' ? 2 : Number(written),
    shape.length,
    ...padded(shape),
    ...padded(strides),
  ];
}

export class Assembler {
  frameSize = 1;
  readonly inputs: Int32Array[] = [];
  readonly outputs: { size: number; agreement: Agreement }[] = [];
  readonly #instructions: Word[][] = [];

  input(words: Int32Array): Address {
    return [1 + this.inputs.push(words), 0];
  }

  output(size: number, agreement: Agreement): Address {
    const position = this.outputs.push({ size, agreement });
    return [() => 1 + this.inputs.length + position, 0];
  }

  scratch(size: number): Address {
    this.frameSize += size;
    return [0, this.frameSize - size];
  }

  emit(words: Word[]) {
    this.#instructions.push(words);
  }

  code(): number[] {
    const header = [this.frameSize, this.inputs.length, this.outputs.length, this.#instructions.length];
    const sizes = [this.inputs.map(({ length }) => length), this.outputs.map(({ size }) => size)];
    return [header, ...sizes, ...this.#instructions]
      .flat()
      .map((word) => (typeof word === 'number' ? word : word()));
  }

  finish(name: string, literals: Int32Array = new Int32Array(0)): Run {
    const outputs = this.outputs.map(({ size }) => new Int32Array(size));
    return {
      name,
      code: Int32Array.from(this.code()),
      buffers: [new Int32Array(this.frameSize), literals, ...this.inputs, ...outputs],
      agreements: this.outputs.map(({ agreement }) => agreement),
    };
  }
}
