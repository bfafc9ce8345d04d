// Valid programs at the level of the machine: every opcode and operation, on odd sizes and strided layouts.
import type { OperationNames } from '../../src/plan/encode.js';
import { Chooser } from '../support/builder.js';
import { type Address, encode, floats, operand, type Run } from './assembler.js';
import { product, SPECIAL } from './random-arrays.js';
import { FusedWriter } from './random-fused.js';

const DRAWS = ['iota', 'foldIn', 'bits', 'uniform', 'normal'];
const COMPOUNDS = ['adam', 'adamW'];
/** IEEE 754 fixes these, so that what follows them sees the same values on every instruction set. */
const EXACT = ['add', 'sub', 'mul', 'neg', 'abs', 'mulAdd', 'subMul'];
const LITERALS = floats([1]);
const ONE: Address = [1, 0];

class Writer extends FusedWriter {
  map(operation = this.chooser.oneOf(this.names.maps)) {
    const chooser = this.chooser;
    const shape = this.shape(chooser.oneOf([1, 1, 2, 2, 3, 8]), 40_000);
    const size = product(shape);
    const isDraw = DRAWS.includes(operation);
    const takesInts = isDraw || operation === 'toFloat' || (operation !== 'toInt' && /Int$/.test(operation));
    const element = takesInts
      ? this.word
      : () => (chooser.chance(0.05) ? chooser.oneOf(SPECIAL) : this.real());
    const reads = [0, 1, 2].map(() => {
      const own = isDraw || chooser.chance(0.2) ? [] : shape;
      const { at, strides } = this.strided(own, element, takesInts);
      return operand(at, false, own, strides);
    });
    const result = this.program.output(size, takesInts || operation === 'toInt' ? 'bits' : 'close');
    const transposed = shape.map((_, axis) => product(shape.slice(0, axis)));
    const write = chooser.chance(0.3)
      ? operand(result, true, shape, transposed)
      : operand(result, true, [size]);
    const register = chooser.oneOf([5, 63]);
    // A compound's other results go to registers, and its scalars are all 1.
    const last: [string, number, number, number, number][] = COMPOUNDS.includes(operation)
      ? [[operation, 6, register, 1, 2], [operation, 7, 0, 4, 4], ...Array(3).fill([operation, 3, 4, 4, 4])]
      : [[operation, 3, register, 1, 2]];
    this.program.emit(
      this.mapWords(
        size,
        [...reads, write, operand(ONE, false, [])],
        [[takesInts ? 'copy' : chooser.oneOf(EXACT), register, 0, 1, 2], ...last],
      ),
    );
  }

  partialSums() {
    const [pieces, rows, width] = this.shape(3);
    const size = pieces * rows * width;
    const source = operand(
      this.array(size, () => this.real() / rows ** 0.5),
      false,
      [size],
    );
    const sums = operand(
      this.program.output(pieces * width, 'bits'),
      'summed',
      [pieces, rows, width],
      [width, 0, 1],
    );
    this.program.emit(this.mapWords(size, [source, sums], [['neg', 1, 0, 0, 0]]));
  }

  matmul() {
    const batch = this.chooser.oneOf([1, 1, 2, 3]);
    const [rows, depth, columns] = this.shape(3, 200_000);
    const packedBatch = this.chooser.oneOf([1, batch]);
    const packedSize = depth * Math.ceil(columns / 16) * 16;
    const packed = this.program.output(packedBatch * packedSize, 'none');
    const right = this.strided([packedBatch, depth, columns], () => this.real() / depth);
    this.program.emit(
      encode('pack', [packedBatch, depth, columns, ...right.at, ...right.strides, ...packed]),
    );

    const left = this.strided([batch, rows, depth]);
    const size = batch * rows * columns;
    const result = this.program.output(size, 'close');
    const bias = operand(this.array(columns, this.real), false, [batch * rows, columns], [0, 1]);
    const operands = [operand(result, false, [size]), bias, operand(result, true, [size])];
    const epilogue = this.chooser.chance(0.5)
      ? [1, ...this.mapWords(size, operands, [['add', 2, 0, 1, 1]])]
      : [0];
    const sources = [...left.at, ...left.strides, ...packed, packedBatch > 1 ? packedSize : 0];
    this.program.emit(encode('matmul', [batch, rows, depth, columns, ...sources, ...result, ...epilogue]));
  }

  reduce(reduction = this.chooser.oneOf(this.names.reductions)) {
    const [outer, extent, inner = 1] = this.shape(this.chooser.between(2, 3));
    const isInt = reduction.endsWith('Int');
    // Terms of a size that keeps sums and products near 1, so that one tolerance fits all.
    const real = () =>
      Number(reduction === 'prod') + this.real() / (reduction === 'prod' ? 8 : extent) ** 0.5;
    const term = reduction === 'prod' && extent > 40 ? () => this.chooser.oneOf([1, -1]) : real;
    const source = this.array(outer * extent * inner, isInt ? this.word : term, isInt);
    const result = this.program.output(
      outer * inner,
      isInt || reduction.startsWith('arg') ? 'bits' : 'close',
    );
    const number = this.names.reductions.indexOf(reduction);
    this.program.emit(encode('reduce', [number, outer, extent, inner, ...source, ...result]));
  }

  gather() {
    const [batch, outer, inner, count] = this.shape(4, 40_000);
    const extent = this.chooser.between(1, 5);
    const source = this.array(batch * outer * extent * inner, this.real);
    const indices = this.array(batch * count, () => this.chooser.between(0, extent - 1), true);
    const result = this.program.output(batch * outer * count * inner, 'bits');
    this.program.emit(
      encode('gather', [batch, outer, extent, inner, count, ...source, ...indices, ...result]),
    );
  }

  scatter() {
    const [inner, count] = this.shape(2, 10_000);
    const extent = this.chooser.between(1, 5);
    const source = this.array(count * inner, this.real);
    const indices = this.array(count, () => this.chooser.between(-1, extent), true);
    const result = this.program.output(extent * inner, 'bits');
    this.program.emit(encode('scatter', [extent, inner, count, ...source, ...indices, ...result]));
  }

  host() {
    this.program.emit(encode('host', [0]));
  }

  /** Its carry counts up to 0, which ends a guarded loop early. The body also draws by the iteration number. */
  loop(depth = this.chooser.between(1, 3)) {
    const chooser = this.chooser;
    const [count, size] = [chooser.between(1, 4), chooser.between(1, 40)];
    const writer = new Writer(chooser, this.names, this.isLarge && depth === 1);
    const body = writer.program;
    const index = operand(body.input(new Int32Array(1)), false, []);
    const carry = operand(body.input(new Int32Array(size)), false, [size]);
    const next = operand(body.output(size, 'bits'), true, [size]);
    const draws = operand(body.output(size, 'bits'), true, [size]);
    body.emit(
      this.mapWords(
        size,
        [index, carry, operand(ONE, false, []), next, draws],
        [
          ['add', 3, 1, 2, 2],
          ['normal', 4, 0, 2, 2],
        ],
      ),
    );
    if (depth > 1) writer.loop(depth - 1);
    else writer[chooser.oneOf(['map', 'matmul', 'reduce', 'gather', 'scatter', 'host'] as const)]();

    const start = -chooser.between(0, count);
    const initial = this.array(size, () => start);
    const carries = [...initial, ...this.program.output(size, 'bits'), ...this.program.output(size, 'none')];
    const inputs = body.inputs.slice(2).map((words) => {
      const copies = chooser.oneOf([1, count]);
      const stack = new Int32Array(copies * words.length);
      for (let i = 0; i < copies; i++) stack.set(words, i * words.length);
      return [...this.program.input(stack), copies > 1 ? words.length : 0];
    });
    const outputs = body.outputs
      .slice(1)
      .map((item) => [...this.program.output(count * item.size, item.agreement), item.size]);
    const frame = this.program.scratch(body.frameSize);
    const fields = [count, Number(chooser.chance(0.3)), ...frame, 1, inputs.length, outputs.length];
    this.program.emit(
      encode('loop', [...fields, ...carries, ...inputs.flat(), ...outputs.flat(), ...body.code()]),
    );
  }
}

/** Each round has a run for every operation, and several for every other opcode. */
export function randomRuns(
  names: OperationNames,
  { seed, rounds, largeShare }: { seed: number; rounds: number; largeShare: number },
): Run[] {
  const chooser = new Chooser(seed);
  const kinds = [
    ...names.maps.map((operation) => ['map', operation] as const),
    ...names.reductions.map((reduction) => ['reduce', reduction] as const),
    ...(['matmul', 'loop'] as const).flatMap((opcode) => Array(16).fill([opcode])),
    ...(['gather', 'scatter', 'partialSums'] as const).flatMap((opcode) => Array(6).fill([opcode])),
    ...names.fusedKernels.flatMap((kernel) =>
      Array(5).fill([
        /^(spline|solveTree|filterTree|nearestIndices|binaryProduct)/.exec(kernel)?.[0] ?? 'windows',
        kernel,
      ]),
    ),
    ['host'],
  ] as [keyof Omit<Writer, 'program'>, never?][];
  return Array.from({ length: rounds }, () => kinds)
    .flat()
    .map(([opcode, operation], i) => {
      const writer = new Writer(chooser, names, chooser.chance(largeShare));
      writer[opcode](operation);
      return writer.program.finish(`${opcode} ${operation ?? ''} (seed ${seed}, run ${i})`, LITERALS);
    });
}
