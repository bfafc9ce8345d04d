import { requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeImage as decode } from '../formats/images.js';
import type { Image } from '../formats/pixels.js';
import { namedSource } from '../source.js';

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
