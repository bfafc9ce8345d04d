// Valid programs at the level of the machine: every opcode and operation, on odd sizes and strided layouts.
import type { OperationNames } from '../../src/plan/encode.js';
import { Chooser } from '../support/builder.js';
import { type Address, Assembler, encode, floats, operand, type Run, type Word } from './assembler.js';

const DRAWS = ['iota', 'foldIn', 'bits', 'uniform', 'normal'];
const COMPOUNDS = ['adam', 'adamW'];
/** IEEE 754 fixes these, so that what follows them sees the same values on every instruction set. */
const EXACT = ['add', 'sub', 'mul', 'neg', 'abs', 'mulAdd', 'subMul'];
const SPECIAL = [0, -0, 1, -1, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
const LITERALS = floats([1]);
const ONE: Address = [1, 0];

const product = (extents: number[]) => extents.reduce((a, b) => a * b, 1);

class Writer {
  readonly program = new Assembler();
  readonly #chooser: Chooser;
  readonly #names: OperationNames;
  /** Large programs are divided between threads. */
  readonly #isLarge: boolean;

  constructor(chooser: Chooser, names: OperationNames, isLarge: boolean) {
    this.#chooser = chooser;
    this.#names = names;
    this.#isLarge = isLarge;
  }

  /** Extents around the lane counts and block sizes, whose product is about `large` at most. */
  #shape(rank: number, large = 150_000): number[] {
    let left = this.#isLarge ? large : 1500;
    const shape: number[] = [];
    for (let axis = rank; axis > 0; axis--) {
      const usual =
        this.#chooser.oneOf([1, 2, 3, 4, 8, 16, 32, 64, 96, 256, 512]) + this.#chooser.between(-1, 1);
      const extent = Math.max(1, this.#isLarge && axis === 1 ? left : Math.min(usual, left));
      shape.splice(this.#chooser.between(0, shape.length), 0, extent);
      left = Math.floor(left / extent);
    }
    return shape;
  }

  #array(size: number, element: () => number, isInt = false): Address {
    const words = isInt ? new Int32Array(size) : new Float32Array(size);
    for (let i = 0; i < size; i++) words[i] = element();
    return this.program.input(new Int32Array(words.buffer));
  }

  readonly #real = () => 4 * this.#chooser.fraction() - 2;
  readonly #word = () => this.#chooser.between(-(2 ** 31), 2 ** 31 - 1) >> this.#chooser.oneOf([0, 20, 29]);

  /** An input with its axes transposed, reversed, spaced or broadcast. */
  #strided(shape: number[], element = this.#real, isInt = false): { at: Address; strides: number[] } {
    const strides = shape.map(() => 0);
    let [size, offset] = [1, 0];
    for (const axis of this.#chooser.chance(0.3) ? shape.keys() : [...shape.keys()].reverse()) {
      strides[axis] = size * this.#chooser.oneOf([1, 1, 1, 1, 0, -1, 2]);
      size += Math.abs(strides[axis]) * (shape[axis] - 1);
      offset += Math.max(0, -strides[axis]) * (shape[axis] - 1);
    }
    return { at: [this.#array(size, element, isInt)[0], offset], strides };
  }

  #map(size: number, operands: Word[][], steps: [string, number, number, number, number][]): Word[] {
    const words = steps.flatMap(([name, ...slots]) => [this.#names.maps.indexOf(name), ...slots]);
    return encode('map', [size, operands.length, steps.length, ...operands.flat(), ...words]);
  }

  #fused(kernel: string, settings: number[], addresses: Word[], result: Address) {
    const padded = (words: Word[], length: number) => [...words, ...Array(length - words.length).fill(0)];
    const number = this.#names.fusedKernels.indexOf(kernel);
    this.program.emit(
      encode('fused', [number, ...padded(settings, 24), ...padded(addresses, 16), ...result]),
    );
  }

  map(operation = this.#chooser.oneOf(this.#names.maps)) {
    const chooser = this.#chooser;
    const shape = this.#shape(chooser.oneOf([1, 1, 2, 2, 3, 8]), 40_000);
    const size = product(shape);
    const isDraw = DRAWS.includes(operation);
    const takesInts = isDraw || operation === 'toFloat' || (operation !== 'toInt' && /Int$/.test(operation));
    const element = takesInts
      ? this.#word
      : () => (chooser.chance(0.05) ? chooser.oneOf(SPECIAL) : this.#real());
    const reads = [0, 1, 2].map(() => {
      const own = isDraw || chooser.chance(0.2) ? [] : shape;
      const { at, strides } = this.#strided(own, element, takesInts);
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
      this.#map(
        size,
        [...reads, write, operand(ONE, false, [])],
        [[takesInts ? 'copy' : chooser.oneOf(EXACT), register, 0, 1, 2], ...last],
      ),
    );
  }

  partialSums() {
    const [pieces, rows, width] = this.#shape(3);
    const size = pieces * rows * width;
    const source = operand(
      this.#array(size, () => this.#real() / rows ** 0.5),
      false,
      [size],
    );
    const sums = operand(
      this.program.output(pieces * width, 'bits'),
      'summed',
      [pieces, rows, width],
      [width, 0, 1],
    );
    this.program.emit(this.#map(size, [source, sums], [['neg', 1, 0, 0, 0]]));
  }

  matmul() {
    const batch = this.#chooser.oneOf([1, 1, 2, 3]);
    const [rows, depth, columns] = this.#shape(3, 200_000);
    const packedBatch = this.#chooser.oneOf([1, batch]);
    const packedSize = depth * Math.ceil(columns / 16) * 16;
    const packed = this.program.output(packedBatch * packedSize, 'none');
    const right = this.#strided([packedBatch, depth, columns], () => this.#real() / depth);
    this.program.emit(
      encode('pack', [packedBatch, depth, columns, ...right.at, ...right.strides, ...packed]),
    );

    const left = this.#strided([batch, rows, depth]);
    const size = batch * rows * columns;
    const result = this.program.output(size, 'close');
    const bias = operand(this.#array(columns, this.#real), false, [batch * rows, columns], [0, 1]);
    const operands = [operand(result, false, [size]), bias, operand(result, true, [size])];
    const epilogue = this.#chooser.chance(0.5)
      ? [1, ...this.#map(size, operands, [['add', 2, 0, 1, 1]])]
      : [0];
    const sources = [...left.at, ...left.strides, ...packed, packedBatch > 1 ? packedSize : 0];
    this.program.emit(encode('matmul', [batch, rows, depth, columns, ...sources, ...result, ...epilogue]));
  }

  reduce(reduction = this.#chooser.oneOf(this.#names.reductions)) {
    const [outer, extent, inner = 1] = this.#shape(this.#chooser.between(2, 3));
    const isInt = reduction.endsWith('Int');
    // Terms of a size that keeps sums and products near 1, so that one tolerance fits all.
    const real = () =>
      Number(reduction === 'prod') + this.#real() / (reduction === 'prod' ? 8 : extent) ** 0.5;
    const term = reduction === 'prod' && extent > 40 ? () => this.#chooser.oneOf([1, -1]) : real;
    const source = this.#array(outer * extent * inner, isInt ? this.#word : term, isInt);
    const result = this.program.output(
      outer * inner,
      isInt || reduction.startsWith('arg') ? 'bits' : 'close',
    );
    const number = this.#names.reductions.indexOf(reduction);
    this.program.emit(encode('reduce', [number, outer, extent, inner, ...source, ...result]));
  }

  gather() {
    const [batch, outer, inner, count] = this.#shape(4, 40_000);
    const extent = this.#chooser.between(1, 5);
    const source = this.#array(batch * outer * extent * inner, this.#real);
    const indices = this.#array(batch * count, () => this.#chooser.between(0, extent - 1), true);
    const result = this.program.output(batch * outer * count * inner, 'bits');
    this.program.emit(
      encode('gather', [batch, outer, extent, inner, count, ...source, ...indices, ...result]),
    );
  }

  scatter() {
    const [inner, count] = this.#shape(2, 10_000);
    const extent = this.#chooser.between(1, 5);
    const source = this.#array(count * inner, this.#real);
    const indices = this.#array(count, () => this.#chooser.between(-1, extent), true);
    const result = this.program.output(extent * inner, 'bits');
    this.program.emit(encode('scatter', [extent, inner, count, ...source, ...indices, ...result]));
  }

  /** Its points are not all finite, and at times neither are its knots, nor in order. */
  spline(kernel: string) {
    const chooser = this.#chooser;
    const [rows, inputs, outputs] = this.#shape(3, 100_000);
    const degree = chooser.oneOf([0, 1, 2, 3, 3, 3, 15]);
    const size = degree + chooser.oneOf(inputs * outputs > 300 ? [1, 5] : [1, 5, 30, 300]);
    const [knotCount, span] = [size + degree + 1, chooser.between(1, inputs)];
    const spacing = chooser.oneOf(['even', 'even', 'uneven', 'uneven', 'none']);
    const odd = () => (chooser.chance(0.01) ? chooser.oneOf(SPECIAL) : this.#real());
    let position = 0;
    const knot = () => (position++ % knotCount) + (spacing === 'uneven' ? chooser.fraction() / 2 : 0);
    const arrays: [size: number, element: () => number][] = [
      [rows * inputs, () => (0.5 + odd() / 3) * knotCount],
      [inputs * knotCount, spacing === 'none' ? odd : knot],
      [inputs * size * outputs, () => this.#real() / inputs],
      [chooser.chance(0.5) ? inputs * outputs : 0, this.#real],
      [Math.ceil(inputs / span) * rows * outputs, () => this.#real() / Math.max(rows, outputs)],
      [chooser.chance(0.5) ? rows * inputs : 0, this.#real],
    ];
    const missing = { splineForward: 4, splineByInput: 5, splineByCoefficient: 2 }[kernel];
    const scaleSize = missing === 2 ? arrays[3][0] : 0;
    const addresses = arrays.flatMap(([length, element], i) =>
      length > 0 && (i !== missing || scaleSize > 0) ? this.#array(length, element) : [0, 0],
    );
    const resultSize = arrays[missing === 5 ? 0 : missing][0] + scaleSize;
    const result = this.program.output(resultSize, spacing === 'none' ? 'none' : 'close');
    const order = chooser.between(0, Math.min(degree, 2));
    const settings = [rows, inputs, outputs, knotCount, degree, order, span, arrays[3][0], arrays[5][0]];
    this.#fused(kernel, settings, addresses, result);
  }

  /** Some of them come too early, and some are no node at all. */
  #parents(nodes: number): Address {
    const chooser = this.#chooser;
    const reach = chooser.oneOf([1, 3, nodes]);
    let node = 0;
    const parent = () => {
      const later = node++ + chooser.between(1, reach);
      return chooser.chance(0.1) ? chooser.oneOf([this.#word(), node - 1, node - 2, nodes]) : later;
    };
    return this.#array(nodes, parent, true);
  }

  solveTree(kernel: string) {
    const [nodes] = this.#shape(1, 20_000);
    const addresses = [
      this.#parents(nodes),
      this.#array(nodes, () => this.#real() / 4),
      this.#array(nodes, this.#real),
    ];
    this.#fused(
      kernel,
      [nodes, this.#chooser.between(0, 1)],
      addresses.flat(),
      this.program.output(nodes, 'bits'),
    );
  }

  /** Its workspace differs with the lanes, so the rows are copied out of it. */
  filterTree(kernel: string) {
    const [nodes, columns, hold] = this.#shape(3, 20_000);
    const signals = nodes * (columns + 1);
    const small = () => this.#real() / (columns * hold);
    const addresses = [
      this.#parents(nodes),
      this.#array(3 * nodes, () => this.#real() / 8),
      this.#array(signals, () => this.#real() / hold),
      this.#array(signals, small),
    ];
    const workspace = (nodes + 3) * (Math.ceil((columns * hold) / 16) + 2) * 16;
    const size = signals + (kernel === 'filterTree' ? 0 : 3 * nodes);
    const all = this.program.output(workspace + size, 'none');
    this.#fused(kernel, [nodes, columns, hold, this.#chooser.between(0, 1)], addresses.flat(), all);
    const operands = [
      operand([all[0], workspace], false, [size]),
      operand(this.program.output(size, 'close'), true, [size]),
    ];
    this.program.emit(this.#map(size, operands, [['copy', 1, 0, 0, 0]]));
  }

  /** Some of its coordinates tie, and some are not finite. */
  nearestIndices(kernel: string) {
    const chooser = this.#chooser;
    const [batches, queries, points] = this.#shape(3, 40_000);
    const dimensions = chooser.oneOf([1, 2, 3, 3, 5, 16]);
    const coordinate = () => (chooser.chance(0.1) ? chooser.oneOf(SPECIAL) : this.#real());
    const addresses = [queries, points].map((count) => this.#array(batches * count * dimensions, coordinate));
    const result = this.program.output(batches * queries, 'bits');
    this.#fused(kernel, [batches, queries, points, dimensions], addresses.flat(), result);
  }

  /** At times its left matrix is not all 0 and 1. */
  binaryProduct(kernel: string) {
    const chooser = this.#chooser;
    const [rows, depth, columns] = this.#shape(3, 40_000);
    const strays = chooser.oneOf([0, 0, 0.001, 1]);
    const left = this.#array(rows * depth, () =>
      chooser.chance(strays) ? this.#real() : chooser.between(0, 1),
    );
    const right = this.#array(depth * columns, () => this.#real() / depth);
    const settings = [rows, depth, columns, chooser.between(0, 1), chooser.between(0, 1)];
    this.#fused(kernel, settings, [...left, ...right], this.program.output(rows * columns, 'close'));
  }

  /** Its windows may lie anywhere, even wholly in the padding. */
  windows(kernel: string) {
    const chooser = this.#chooser;
    const isWinograd = kernel.startsWith('winograd');
    const mixes = isWinograd || kernel.startsWith('convolve');
    const width = () => chooser.oneOf([1, 2, 3, 8, 15, 16, 17, 32, 33, 64, 70]);
    const [batch, channels, parts] = [chooser.between(1, 3), width(), chooser.between(1, 3)];
    // One side is narrow in a small run, since each of its mutations holds a copy of the filter.
    const partner = () => (this.#isLarge || channels <= 3 ? width() : chooser.oneOf([1, 3, 8]));
    const outputs = mixes ? partner() : channels;
    const axes = [2, 4, this.#isLarge ? 40 : 5].map((most) => ({
      length: chooser.between(1, most),
      count: chooser.between(1, most),
      taps: chooser.between(1, Math.min(most - 1, 3) + Number(chooser.chance(0.2))),
      stride: chooser.oneOf([1, 1, 2, 3]),
      dilation: chooser.oneOf([1, 1, 2]),
      before: chooser.oneOf([0, 0, 1, 1, -1, 4]),
    }));
    if (isWinograd) {
      for (const axis of axes) Object.assign(axis, { taps: 3, stride: 1, dilation: 1 });
      Object.assign(axes[0], { length: 1, count: 1, taps: 1 });
    }
    const [pixels, windows, taps] = (['length', 'count', 'taps'] as const).map((field) =>
      product(axes.map((axis) => axis[field])),
    );
    const missing = kernel.endsWith('ByInput') ? 0 : kernel.endsWith('ByFilter') ? 1 : 2;
    const patch = taps * channels;
    const sizes = [batch * pixels * channels, mixes ? patch * outputs : patch, batch * windows * outputs];
    const settings = [batch, channels, outputs, parts, ...axes.flatMap(Object.values)];
    const terms = [taps * outputs, batch * windows, patch][missing];
    const isRead = (i: number) =>
      kernel.startsWith('maxPool') ? i === 0 || (i === 2 && missing === 0) : i !== missing;
    const arrays = sizes.map(
      (size, i): Address => (isRead(i) ? this.#array(size, () => this.#real() / terms ** 0.5) : [0, 0]),
    );
    // The layout of a packed filter depends on the instruction set, so the program packs it.
    if (mixes && missing !== 1) {
      const [depth, columns, ...strides] =
        missing === 0 ? [outputs, patch, 1, outputs] : [patch, outputs, outputs, 1];
      const packed = this.program.output((isWinograd ? 4 : 1) * depth * Math.ceil(columns / 16) * 16, 'none');
      if (isWinograd) this.#fused('winogradFilter', settings, [0, 0, ...arrays[1]], packed);
      else this.program.emit(encode('pack', [1, depth, columns, ...arrays[1], 0, ...strides, ...packed]));
      if (kernel === 'winogradFilter') return;
      arrays[1] = packed;
    }
    const result = this.program.output(sizes[missing] * (missing === 1 ? parts : 1), 'close');
    this.#fused(kernel, settings, arrays.flat(), result);
  }

  host() {
    this.program.emit(encode('host', [0]));
  }

  /** Its carry counts up to 0, which ends a guarded loop early. The body also draws by the iteration number. */
  loop(depth = this.#chooser.between(1, 3)) {
    const chooser = this.#chooser;
    const [count, size] = [chooser.between(1, 4), chooser.between(1, 40)];
    const writer = new Writer(chooser, this.#names, this.#isLarge && depth === 1);
    const body = writer.program;
    const index = operand(body.input(new Int32Array(1)), false, []);
    const carry = operand(body.input(new Int32Array(size)), false, [size]);
    const next = operand(body.output(size, 'bits'), true, [size]);
    const draws = operand(body.output(size, 'bits'), true, [size]);
    body.emit(
      this.#map(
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
    const initial = this.#array(size, () => start);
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
