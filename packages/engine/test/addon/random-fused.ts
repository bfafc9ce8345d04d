// Valid calls of the fused kernels.
import { type Address, encode, operand, type Word } from './assembler.js';
import { ArrayWriter, product, SPECIAL } from './random-arrays.js';

export class FusedWriter extends ArrayWriter {
  #fused(kernel: string, settings: number[], addresses: Word[], result: Address) {
    const padded = (words: Word[], length: number) => [...words, ...Array(length - words.length).fill(0)];
    const number = this.names.fusedKernels.indexOf(kernel);
    this.program.emit(
      encode('fused', [number, ...padded(settings, 24), ...padded(addresses, 16), ...result]),
    );
  }

  /** Its points are not all finite, and at times neither are its knots, nor in order. */
  spline(kernel: string) {
    const chooser = this.chooser;
    const [rows, inputs, outputs] = this.shape(3, 100_000);
    const degree = chooser.oneOf([0, 1, 2, 3, 3, 3, 15]);
    const size = degree + chooser.oneOf(inputs * outputs > 300 ? [1, 5] : [1, 5, 30, 300]);
    const [knotCount, span] = [size + degree + 1, chooser.between(1, inputs)];
    const spacing = chooser.oneOf(['even', 'even', 'uneven', 'uneven', 'none']);
    const odd = () => (chooser.chance(0.01) ? chooser.oneOf(SPECIAL) : this.real());
    let position = 0;
    const knot = () => (position++ % knotCount) + (spacing === 'uneven' ? chooser.fraction() / 2 : 0);
    const arrays: [size: number, element: () => number][] = [
      [rows * inputs, () => (0.5 + odd() / 3) * knotCount],
      [inputs * knotCount, spacing === 'none' ? odd : knot],
      [inputs * size * outputs, () => this.real() / inputs],
      [chooser.chance(0.5) ? inputs * outputs : 0, this.real],
      [Math.ceil(inputs / span) * rows * outputs, () => this.real() / Math.max(rows, outputs)],
      [chooser.chance(0.5) ? rows * inputs : 0, this.real],
    ];
    const missing = { splineForward: 4, splineByInput: 5, splineByCoefficient: 2 }[kernel];
    const scaleSize = missing === 2 ? arrays[3][0] : 0;
    const addresses = arrays.flatMap(([length, element], i) =>
      length > 0 && (i !== missing || scaleSize > 0) ? this.array(length, element) : [0, 0],
    );
    const resultSize = arrays[missing === 5 ? 0 : missing][0] + scaleSize;
    const result = this.program.output(resultSize, spacing === 'none' ? 'none' : 'close');
    const order = chooser.between(0, Math.min(degree, 2));
    const settings = [rows, inputs, outputs, knotCount, degree, order, span, arrays[3][0], arrays[5][0]];
    this.#fused(kernel, settings, addresses, result);
  }

  /** Some of them come too early, and some are no node at all. */
  #parents(nodes: number): Address {
    const chooser = this.chooser;
    const reach = chooser.oneOf([1, 3, nodes]);
    let node = 0;
    const parent = () => {
      const later = node++ + chooser.between(1, reach);
      return chooser.chance(0.1) ? chooser.oneOf([this.word(), node - 1, node - 2, nodes]) : later;
    };
    return this.array(nodes, parent, true);
  }

  solveTree(kernel: string) {
    const [nodes] = this.shape(1, 20_000);
    const addresses = [
      this.#parents(nodes),
      this.array(nodes, () => this.real() / 4),
      this.array(nodes, this.real),
    ];
    this.#fused(
      kernel,
      [nodes, this.chooser.between(0, 1)],
      addresses.flat(),
      this.program.output(nodes, 'bits'),
    );
  }

  /** Its workspace differs with the lanes, so the rows are copied out of it. */
  filterTree(kernel: string) {
    const [nodes, columns, hold] = this.shape(3, 20_000);
    const signals = nodes * (columns + 1);
    const small = () => this.real() / (columns * hold);
    const addresses = [
      this.#parents(nodes),
      this.array(3 * nodes, () => this.real() / 8),
      this.array(signals, () => this.real() / hold),
      this.array(signals, small),
    ];
    const workspace = (nodes + 3) * (Math.ceil((columns * hold) / 16) + 2) * 16;
    const size = signals + (kernel === 'filterTree' ? 0 : 3 * nodes);
    const all = this.program.output(workspace + size, 'none');
    this.#fused(kernel, [nodes, columns, hold, this.chooser.between(0, 1)], addresses.flat(), all);
    const operands = [
      operand([all[0], workspace], false, [size]),
      operand(this.program.output(size, 'close'), true, [size]),
    ];
    this.program.emit(this.mapWords(size, operands, [['copy', 1, 0, 0, 0]]));
  }

  /** Some of its coordinates tie, and some are not finite. */
  nearestIndices(kernel: string) {
    const chooser = this.chooser;
    const [batches, queries, points] = this.shape(3, 40_000);
    const dimensions = chooser.oneOf([1, 2, 3, 3, 5, 16]);
    const coordinate = () => (chooser.chance(0.1) ? chooser.oneOf(SPECIAL) : this.real());
    const addresses = [queries, points].map((count) => this.array(batches * count * dimensions, coordinate));
    const result = this.program.output(batches * queries, 'bits');
    this.#fused(kernel, [batches, queries, points, dimensions], addresses.flat(), result);
  }

  /** At times its left matrix is not all 0 and 1. */
  binaryProduct(kernel: string) {
    const chooser = this.chooser;
    const [rows, depth, columns] = this.shape(3, 40_000);
    const strays = chooser.oneOf([0, 0, 0.001, 1]);
    const left = this.array(rows * depth, () =>
      chooser.chance(strays) ? this.real() : chooser.between(0, 1),
    );
    const right = this.array(depth * columns, () => this.real() / depth);
    const settings = [rows, depth, columns, chooser.between(0, 1), chooser.between(0, 1)];
    this.#fused(kernel, settings, [...left, ...right], this.program.output(rows * columns, 'close'));
  }

  /** Its windows may lie anywhere, even wholly in the padding. */
  windows(kernel: string) {
    const chooser = this.chooser;
    const isWinograd = kernel.startsWith('winograd');
    const mixes = isWinograd || kernel.startsWith('convolve');
    const width = () => chooser.oneOf([1, 2, 3, 8, 15, 16, 17, 32, 33, 64, 70]);
    const [batch, channels, parts] = [chooser.between(1, 3), width(), chooser.between(1, 3)];
    // One side is narrow in a small run, since each of its mutations holds a copy of the filter.
    const partner = () => (this.isLarge || channels <= 3 ? width() : chooser.oneOf([1, 3, 8]));
    const outputs = mixes ? partner() : channels;
    const axes = [2, 4, this.isLarge ? 40 : 5].map((most) => ({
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
      (size, i): Address => (isRead(i) ? this.array(size, () => this.real() / terms ** 0.5) : [0, 0]),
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
}
