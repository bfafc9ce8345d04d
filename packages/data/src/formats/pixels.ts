import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';

/** Rows of pixels from the top, each pixel grey or red, green and blue, from 0 to 255. */
export interface Image {
  readonly height: number;
  readonly width: number;
  readonly channels: 1 | 3;
  readonly values: Uint8Array;
}

/** Each value of an image is a column, so the limit on columns bounds it before it is decoded. */
export function checkImageSize(width: number, height: number, channels: number, source: Source): void {
  if (width * height === 0) throw new Error('it has no pixels');
  if (width * height * channels > tableLimits.columns) {
    throw source.error(
      `at ${width} × ${height} pixels, it makes more than the limit of ${tableLimits.columns} columns. Scale it down.`,
    );
  }
}

/** The columns of an image: `pixel_Y_X`, counted from 1, with `_r`, `_g` and `_b` after it in colour. */
export function pixelNames(height: number, width: number, channels: Image['channels']): string[] {
  const suffixes = channels === 3 ? ['_r', '_g', '_b'] : [''];
  return Array.from({ length: height * width }).flatMap((_, pixel) =>
    suffixes.map((suffix) => `pixel_${Math.floor(pixel / width) + 1}_${(pixel % width) + 1}${suffix}`),
  );
}

/** Where the column of one of {@link pixelNames} lies, counted from 1. Undefined for any other name. */
export function parsePixelName(name: string): { row: number; column: number; isColor: boolean } | undefined {
  const match = /^pixel_(\d+)_(\d+)(_[rgb])?$/.exec(name);
  return match ? { row: Number(match[1]), column: Number(match[2]), isColor: Boolean(match[3]) } : undefined;
}
