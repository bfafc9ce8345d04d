/** A whole SVG document, which can be saved as a file or put inline in a page. */
export interface Figure {
  readonly svg: string;
}

/** The points (x[i], y[i]), under one name in the legend. An empty label keeps them out of the legend. */
export interface Series {
  readonly label: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

/** An interval. */
export type Range = readonly [low: number, high: number];
