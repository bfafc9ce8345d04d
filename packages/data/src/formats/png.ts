import { decode } from 'fast-png';
import type { Source } from '../source.js';
import { ByteReader, concatenate, latin1 } from './bytes.js';
import { inflate } from './inflate.js';
import { checkImageSize, type Image } from './pixels.js';

const signatureBytes = 8;
const colorTypes = { hasColor: 2, indexed: 3 };

/** The file with only the chunks that make its pixels, which must not unpack to more than its size needs. */
function checkedPng(bytes: Uint8Array, source: Source): { file: Uint8Array; colorType: number } {
  const reader = new ByteReader(bytes);
  const kept = [reader.take(signatureBytes)];
  const packed: Uint8Array[] = [];
  let header: Uint8Array | undefined;
  for (let type = ''; type !== 'IEND'; ) {
    const start = reader.skip(4);
    type = latin1(reader.take(4));
    const data = reader.take(reader.view.getUint32(start));
    reader.skip(4);
    if ((type === 'IHDR') === Boolean(header)) throw new Error('its header is out of place');
    header ??= data;
    if (type === 'IDAT') packed.push(data);
    const isPaletteAlpha = type === 'tRNS' && header[9] === colorTypes.indexed;
    if (isPaletteAlpha || /^(?:IHDR|PLTE|IDAT|IEND)$/.test(type))
      kept.push(bytes.subarray(start, reader.offset));
  }
  const { view } = new ByteReader(header ?? new Uint8Array());
  const [width, height] = [view.getUint32(0), view.getUint32(4)];
  const [depth, colorType, isInterlaced] = [view.getUint8(8), view.getUint8(9), view.getUint8(12)];
  checkImageSize(width, height, colorType & colorTypes.hasColor ? 3 : 1, source);
  if (isInterlaced && depth < 8)
    throw source.error('it is interlaced with under 8 bits a pixel. Save it again without.');
  // A pixel takes at most 8 bytes, and each row of each of 7 passes one more.
  let left = height * (8 * width + 7);
  inflate(concatenate(packed), 'zlib', (count) => {
    left -= count;
    if (left < 0) throw new Error('it has more pixels than it declares');
  });
  return { file: concatenate(kept), colorType };
}

/** Decodes a PNG of any depth to 8 bits. What is transparent is laid over white. */
export function decodePng(bytes: Uint8Array, source: Source): Image {
  const { file, colorType } = checkedPng(bytes, source);
  const { width, height, depth, data, palette, channels: stored } = decode(file, { checkCrc: true });
  const channels = colorType & colorTypes.hasColor ? 3 : 1;
  const highest = 2 ** depth - 1;
  const rowBytes = Math.ceil((width * depth) / 8);

  function sample(y: number, index: number): number {
    if (depth >= 8) return data[y * width * stored + index];
    const bit = index * depth;
    return (data[y * rowBytes + (bit >> 3)] >> (8 - depth - (bit & 7))) & highest;
  }

  const values = new Uint8Array(height * width * channels);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const color = colorType === colorTypes.indexed ? palette?.[sample(y, x)] : undefined;
      if (colorType === colorTypes.indexed && !color) throw new Error('a colour is not in its palette');
      const storedAlpha = stored > channels ? sample(y, x * stored + channels) / highest : 1;
      const alpha = color ? (color[3] ?? 255) / 255 : storedAlpha;
      for (let channel = 0; channel < channels; channel++) {
        const value = color ? color[channel] : (sample(y, x * stored + channel) * 255) / highest;
        values[at++] = Math.round(alpha * value + (1 - alpha) * 255);
      }
    }
  }
  return { height, width, channels, values };
}
