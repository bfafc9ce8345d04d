import { encode } from 'fast-png';
import type { Image } from '../formats/pixels.js';
import { requireImage } from './check.js';

/** The bytes of a PNG file. */
export function encodePng(image: Image): Uint8Array {
  requireImage('encodePng', image);
  const { height, width, channels, values } = image;
  return encode({ width, height, channels, depth: 8, data: values });
}
