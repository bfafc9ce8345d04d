import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { requireObject, requireText } from './check.js';
import type { Figure } from './figure.js';
import { drawDocument } from './frame.js';
import { element } from './markup.js';

/** The options of {@link picturePlot}. */
export interface PicturePlotOptions {
  title: string;
  /** The bytes of a PNG file. */
  png: Uint8Array;
}

const NAME = 'picturePlot';
const [WIDTH, MARGIN, TOP, MOST_HEIGHT] = [520, 12, 34, 720];
const MOST_BYTES = 10_000_000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
const PNG_START = /^\x89PNG\r\n\x1a\n.{4}IHDR.{8}/s;

/** A PNG under a title, with its pixels kept sharp. The figure holds the file. */
export function picturePlot(options: PicturePlotOptions): Figure {
  requireObject(NAME, 'options', options);
  const { title, png, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireText(NAME, { title });
  if (png?.length > MOST_BYTES)
    throw new ThalwegError(`${NAME}: png can have at most ${MOST_BYTES} bytes, got ${png.length}.`);
  const text = png instanceof Uint8Array ? Array.from(png, (byte) => String.fromCharCode(byte)).join('') : '';
  if (!PNG_START.test(text)) throw new ThalwegError(`${NAME}: png must be the bytes of a PNG file.`);

  const header = new DataView(png.buffer, png.byteOffset);
  const [width, height] = [header.getUint32(16) || 1, header.getUint32(20) || 1];
  const zoom = Math.min((WIDTH - 2 * MARGIN) / width, MOST_HEIGHT / height, 32);
  const markup = element('image', {
    x: MARGIN,
    y: TOP,
    width: zoom * width,
    height: zoom * height,
    style: 'image-rendering:pixelated',
    href: `data:image/png;base64,${btoa(text)}`,
  });
  return drawDocument({ title, width: WIDTH, bottom: Math.ceil(TOP + zoom * height + 4), markup, notes: [] });
}
