// The text of loops over flat arrays.

export interface Operand {
  readonly name: string;
  readonly shape: readonly number[];
}

/** An array, and how far apart its elements are along each axis of the loops. */
export interface View {
  readonly name: string;
  readonly strides: readonly number[];
  /** An expression to add to the position. */
  readonly offset?: number | string;
}

/** Row-major strides, with 0 for an axis of length 1 and for the axes that `rank` adds in front: so it broadcasts. */
export function stridesOf(shape: readonly number[], rank: number = shape.length): number[] {
  const strides = new Array<number>(rank).fill(0);
  for (let back = 1, stride = 1; back <= shape.length; stride *= shape[shape.length - back++]) {
    if (shape[shape.length - back] !== 1) strides[rank - back] = stride;
  }
  return strides;
}

/** Runs `body`, which is given an element of each view, at every index of `shape`. The counter of axis 0 is `i0`. */
export function loops(
  shape: readonly number[],
  views: readonly View[],
  body: (...elements: string[]) => string,
): string {
  const axes = [...shape.keys()].filter((axis) => shape[axis] !== 1);
  const elements = views.map(({ name, strides, offset }) => {
    const terms = axes
      .filter((axis) => strides[axis] !== 0)
      .map((axis) => (strides[axis] === 1 ? `i${axis}` : `${strides[axis]} * i${axis}`));
    return `${name}[${[...(offset ? [offset] : []), ...terms].join(' + ') || 0}]`;
  });
  const heads = axes.map((axis) => `for (let i${axis} = 0; i${axis} < ${shape[axis]}; i${axis}++) `);
  return `${heads.join('')}${body(...elements)};`;
}
