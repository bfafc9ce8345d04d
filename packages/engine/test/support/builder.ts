import * as tf from '@tensorflow/tfjs-core';

export type DType = 'float32' | 'int32' | 'bool';

/** A tensor's contents, which outlive any backend. */
export interface Data {
  readonly shape: number[];
  readonly dtype: DType;
  readonly values: tf.TypedArray;
}

export type Apply = (...args: tf.Tensor[]) => tf.Tensor | tf.Tensor[];

/** How far a step may be from the cpu backend on the same arguments. By default, not at all. */
export interface Accuracy {
  readonly ulps?: number;
  /** If it is given, even as 0, the sign of a zero is free. */
  readonly absolute?: number;
  /** The step adds up at most this many products, in any order. */
  readonly terms?: number;
  /** What to run on the cpu backend, if its own kernel is wrong. */
  readonly reference?: Apply;
}

export interface Step extends Accuracy {
  readonly name: string;
  readonly apply: Apply;
  readonly args: tf.Tensor[];
  readonly results: tf.Tensor[];
}

const SPECIAL_FLOATS = [Number.NaN, Infinity, -Infinity, 0, -0, 1, -1, 0.5, 2.5, 1e-40, 3e38, -1e10, 90];
const SPECIAL_INTS = [2 ** 31 - 1, -(2 ** 31), 2 ** 24 + 1, 0x7f800001, -1, 0];

export function toTensor({ values, shape, dtype }: Data): tf.Tensor {
  return tf.tensor(values.slice(), shape, dtype);
}

/** The cpu backend may leave values in an array of another type than theirs, as when it casts int32 to float32. */
export function toData(tensor: tf.Tensor): Data {
  const values = tf.util.getTypedArrayFromDType(tensor.dtype as DType, tensor.size);
  values.set(tensor.dataSync());
  return { shape: tensor.shape, dtype: tensor.dtype as DType, values };
}

/** Seeded choices. */
export class Chooser {
  #state = 0;

  constructor(seed: number) {
    this.reseed(seed);
  }

  reseed(seed: number): void {
    this.#state = seed;
  }

  fraction(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    const a = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    const b = Math.imul(a ^ (a >>> 15), 0x735a2d97);
    return ((b ^ (b >>> 15)) >>> 0) / 2 ** 32;
  }

  /** Both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability = 0.5): boolean {
    return this.fraction() < probability;
  }

  oneOf<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)];
  }

  shuffled<Item>(items: Iterable<Item>): Item[] {
    return [...items]
      .map((item) => ({ item, place: this.fraction() }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
  }

  data(shape: number[], dtype: DType, specialShare = this.oneOf([0, 0, 0.03, 0.4])): Data {
    const length = tf.util.sizeFromShape(shape);
    const mixed = (special: number[], ordinary: () => number) => () =>
      this.chance(specialShare) ? this.oneOf(special) : ordinary();
    const float = mixed(SPECIAL_FLOATS, () => 4 * this.fraction() - 2);
    const int = mixed(SPECIAL_INTS, () => this.between(-9, 9));
    if (dtype === 'float32') return { shape, dtype, values: Float32Array.from({ length }, float) };
    if (dtype === 'int32') return { shape, dtype, values: Int32Array.from({ length }, int) };
    return { shape, dtype, values: Uint8Array.from({ length }, () => this.between(0, 1)) };
  }
}

/** Builds a program as it runs it. Its choices depend on shapes and types alone, so every run makes the same. */
export class Builder extends Chooser {
  readonly pool: tf.Tensor[];
  readonly #sizeLimit: number;
  readonly #observe?: (step: Step) => void;

  constructor(inputs: readonly tf.Tensor[], observe?: (step: Step) => void) {
    super(0);
    this.pool = [...inputs];
    this.#sizeLimit = Math.max(600, ...inputs.map(({ size }) => 2 * size));
    this.#observe = observe;
  }

  step(name: string, args: tf.Tensor[], apply: Apply, accuracy: Accuracy = {}): tf.Tensor {
    const results = [apply(...args)].flat();
    this.#observe?.({ name, apply, args, results, ...accuracy });
    this.pool.push(...results.filter(({ size, rank }) => size <= this.#sizeLimit && rank <= 5).slice(0, 3));
    return results[0];
  }

  constant(shape: number[], dtype: DType): tf.Tensor {
    return toTensor(this.data(shape, dtype));
  }

  /** A value that `fits`, more often a recent one, or else a new constant of the shape `otherwise`. */
  pick(dtype?: DType, fits = (_: tf.Tensor) => true, otherwise = [2, 3]): tf.Tensor {
    const candidates = this.pool.filter(fits);
    if (candidates.length === 0) return this.constant(otherwise, dtype ?? 'float32');
    const typed = candidates.filter((x) => x.dtype === dtype);
    const choices = typed.length > 0 && this.chance(0.8) ? typed : candidates;
    const x = this.oneOf(this.chance() ? choices.slice(-3) : choices);
    return dtype && x.dtype !== dtype ? this.step(`cast to ${dtype}`, [x], (y) => tf.cast(y, dtype)) : x;
  }

  /** A value with elements and at least `rank` axes. */
  filled(dtype?: DType, rank = 1): tf.Tensor {
    return this.pick(dtype, (x) => x.rank >= rank && x.size > 0, [2, 3, 2].slice(0, Math.max(rank, 1)));
  }

  /** A value of exactly this shape, cut from another if there is one large enough. */
  shaped(shape: number[], dtype: DType): tf.Tensor {
    const size = tf.util.sizeFromShape(shape);
    if (size === 0 || this.chance(0.15)) return this.constant(shape, dtype);
    const x = this.pick(dtype, (other) => other.size >= size, shape);
    if (tf.util.arraysEqual(x.shape, shape)) return x;
    const start = this.between(0, x.size - size);
    return this.step('cut', [x], (y) => tf.reshape(tf.slice(tf.reshape(y, [-1]), start, size), shape));
  }

  /** A value that broadcasts with `x`. */
  partner(x: tf.Tensor, dtype = x.dtype as DType): tf.Tensor {
    if (this.chance(0.15)) return tf.scalar(this.oneOf(dtype === 'bool' ? [0, 1] : [0, 1, 2, -1, 3]), dtype);
    if (this.chance()) return this.pick(dtype, ({ shape }) => tf.util.arraysEqual(shape, x.shape), x.shape);
    const shape = x.shape
      .slice(this.between(0, x.rank))
      .map((length) => (length === 1 ? this.between(1, 3) : this.oneOf([1, length, length])));
    return this.shaped(shape, dtype);
  }

  /** Counted from either end. */
  axis(rank: number): number {
    return this.between(-rank, rank - 1);
  }

  indices(shape: number[], count: number): tf.Tensor {
    return this.step('mod', [this.shaped(shape, 'int32')], (x) => tf.mod(x, tf.scalar(count, 'int32')));
  }

  /** `x` with every element finite and within ±2. */
  tamed(x: tf.Tensor): tf.Tensor {
    return this.step('tame', [x], (y) => tf.where(tf.isNaN(y), tf.onesLike(y), tf.clipByValue(y, -2, 2)));
  }
}

/** Adds a few steps to a program. */
export type Move = (builder: Builder) => unknown;
