import { requireNoOtherOptions } from '@thalweg/core/internal';
import { encode } from 'fast-png';
import { decodeImage as decode } from '../formats/images.js';
import type { Image } from '../formats/pixels.js';
import { namedSource } from '../source.js';
import { requireImage } from './check.js';

/** The options of {@link decodeImage}. */
export interface DecodeImageOptions {
  /** What messages call the input, usually its file name. */
  name?: string;
}

/** Decodes a PNG or a JPEG to 8 bits. What is transparent is laid over white. */
export function decodeImage(
  bytes: Uint8Array,
  { name = 'decodeImage', ...rest }: DecodeImageOptions = {},
): Image {
  requireNoOtherOptions('decodeImage', rest);
  const source = namedSource(name);
  if (!(bytes instanceof Uint8Array)) throw source.error('expected a Uint8Array.');
  return decode(bytes, source);
}

/** The bytes of a PNG file. */
export function encodePng(image: Image): Uint8Array {
  requireImage('encodePng', image);
  const { height, width, channels, values } = image;
  return encode({ width, height, channels, depth: 8, data: values });
}
