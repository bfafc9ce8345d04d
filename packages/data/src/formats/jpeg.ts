import jpeg from 'jpeg-js';
import { tableLimits } from '../limits.js';
import type { Source } from '../source.js';
import { ByteReader } from './bytes.js';
import { checkImageSize, type Image } from './pixels.js';

/** The markers of baseline, extended and progressive frames. */
const frameMarkers = [0xc0, 0xc1, 0xc2];

function frameOf(bytes: Uint8Array): Omit<Image, 'values'> {
  const reader = new ByteReader(bytes);
  const { view } = reader;
  reader.skip(2);
  for (;;) {
    if (reader.byte() !== 0xff) throw new Error('it has no frame of a kind that can be read');
    while (bytes[reader.offset] === 0xff) reader.skip(1);
    const marker = reader.byte();
    const start = reader.skip(view.getUint16(reader.offset));
    if (frameMarkers.includes(marker)) {
      const channels = view.getUint8(start + 7) === 1 ? 1 : 3;
      return { height: view.getUint16(start + 3), width: view.getUint16(start + 5), channels };
    }
  }
}

export function decodeJpeg(bytes: Uint8Array, source: Source): Image {
  const { height, width, channels } = frameOf(bytes);
  checkImageSize(width, height, channels, source);
  const { data } = jpeg.decode(bytes, {
    useTArray: true,
    formatAsRGBA: false,
    tolerantDecoding: true,
    maxResolutionInMP: tableLimits.columns / 1e6,
    maxMemoryUsageInMB: 64,
  });
  if (data.length !== height * width * 3) throw new Error('its frames differ in size');
  return { height, width, channels, values: channels === 3 ? data : data.filter((_, at) => at % 3 === 0) };
}
