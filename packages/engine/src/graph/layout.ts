/** Where the elements of an array lie in a flat buffer: element (i, j, …) is at offset + i·strides[0] + …. */
export interface Layout {
  readonly offset: number;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
}

export function sizeOf(shape: readonly number[], from = 0, to = shape.length): number {
  let size = 1;
  for (let axis = from; axis < to; axis++) size *= shape[axis];
  return size;
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** Row by row, without gaps. */
export function denseLayout(shape: readonly number[], offset = 0): Layout {
  return { offset, shape, strides: shape.map((_, axis) => sizeOf(shape, axis + 1)) };
}

/** The same elements in the same order with the fewest axes. One element, however often repeated, has none. */
export function collapse<L extends Layout>(layout: L): L {
  const shape: number[] = [];
  const strides: number[] = [];
  for (const [axis, length] of layout.shape.entries()) {
    const stride = layout.strides[axis];
    if (length === 1) continue;
    if (strides.at(-1) === stride * length) {
      shape[shape.length - 1] *= length;
      strides[strides.length - 1] = stride;
    } else {
      shape.push(length);
      strides.push(stride);
    }
  }
  const isUniform = strides.length === 1 && strides[0] === 0;
  return { ...layout, shape: isUniform ? [] : shape, strides: isUniform ? [] : strides };
}

export function isDense({ shape, strides }: Layout): boolean {
  return shape.every((length, axis) => length === 1 || strides[axis] === sizeOf(shape, axis + 1));
}

/** The same elements in another shape of the same size, or undefined if strides cannot express that. */
export function reshapeInPlace<L extends Layout>(layout: L, shape: readonly number[]): L | undefined {
  const runs = collapse(layout);
  const strides = shape.map(() => 0);
  let run = runs.shape.length - 1;
  let covered = 1;
  for (let axis = shape.length - 1; axis >= 0 && run >= 0; axis--) {
    strides[axis] = runs.strides[run] * covered;
    covered *= shape[axis];
    if (covered > runs.shape[run]) return undefined;
    if (covered === runs.shape[run]) [run, covered] = [run - 1, 1];
  }
  return { ...layout, shape, strides };
}

/** Adds leading axes, and repeats those of length 1. */
export function broadcast<L extends Layout>(layout: L, shape: readonly number[]): L {
  const added = shape.length - layout.shape.length;
  const strides = shape.map((_, axis) =>
    axis < added || layout.shape[axis - added] === 1 ? 0 : layout.strides[axis - added],
  );
  return { ...layout, shape, strides };
}

export function transpose<L extends Layout>(layout: L, order: readonly number[]): L {
  return {
    ...layout,
    shape: order.map((axis) => layout.shape[axis]),
    strides: order.map((axis) => layout.strides[axis]),
  };
}

/** `length` entries along one axis, from `start`, at intervals of `step`. */
export function slice<L extends Layout>(layout: L, axis: number, start: number, length: number, step = 1): L {
  return {
    ...layout,
    offset: layout.offset + start * layout.strides[axis],
    shape: layout.shape.with(axis, length),
    strides: layout.strides.with(axis, layout.strides[axis] * step),
  };
}

export function insertAxis<L extends Layout>(layout: L, axis: number, length = 1): L {
  return {
    ...layout,
    shape: layout.shape.toSpliced(axis, 0, length),
    strides: layout.strides.toSpliced(axis, 0, 0),
  };
}
