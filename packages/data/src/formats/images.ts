import type { Source } from '../source.js';
import type { Column, Table } from '../table.js';
import { explainDamage } from './bytes.js';
import { decodeJpeg } from './jpeg.js';
import type { FormatInput } from './options.js';
import { type Image, pixelNames } from './pixels.js';
import { decodePng } from './png.js';

/** Decodes a PNG or a JPEG, whichever its content is. */
export function decodeImage(bytes: Uint8Array, source: Source): Image {
  try {
    if (bytes[0] === 0xff && bytes[1] === 0xd8) return decodeJpeg(bytes, source);
    if (bytes[0] === 0x89) return decodePng(bytes, source);
    throw new Error('it does not start like one');
  } catch (error) {
    throw explainDamage(error, 'a PNG or JPEG image', source);
  }
}

/** One row for each of `images`, which are of one size. It is in colour if any of them is. */
export function pixelColumns(images: readonly Image[]): Column[] {
  const [{ height, width }] = images;
  const depth = images.some(({ channels }) => channels === 3) ? 3 : 1;
  return pixelNames(height, width, depth).map((name, index): Column => {
    const values = new Float64Array(images.length);
    for (let row = 0; row < images.length; row++) {
      const image = images[row];
      values[row] = image.values[image.channels === depth ? index : Math.floor(index / depth)];
    }
    return { name, type: 'number', values };
  });
}

export function read({ bytes, source }: FormatInput): Table {
  return { rowCount: 1, columns: pixelColumns([decodeImage(bytes, source)]) };
}
