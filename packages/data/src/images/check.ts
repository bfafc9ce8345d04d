import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import type { Image } from '../formats/pixels.js';

export function requireImage(caller: string, image: Image): void {
  const { height, width, channels, values } = { ...image };
  requirePositiveCount(caller, { height, width });
  if (channels !== 1 && channels !== 3)
    throw new ThalwegError(`${caller}: channels must be 1 or 3, got ${String(channels)}.`);
  if (values instanceof Uint8Array && values.length === height * width * channels) return;
  const given = values instanceof Uint8Array ? values.length : 'something else';
  throw new ThalwegError(
    `${caller}: values must be a Uint8Array of ${height} × ${width} × ${channels} values, got ${given}.`,
  );
}
