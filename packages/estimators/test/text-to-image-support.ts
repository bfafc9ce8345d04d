import { tableFromRecords } from '@thalweg/data';
import { pixelNames } from '@thalweg/data/images';

export const TINY = { hiddenDims: [4], latentChannels: 2, features: 16, heads: 2, blocks: 1, patchSize: 1 };

/** Images of 4 by 4. A bar fills half of each: across in even ones, and down in odd ones. */
export function bars(describeRow = (i) => ({ caption: i % 2 ? 'a long bar' : 'a wide bar' })) {
  const records = Array.from({ length: 32 }, (_, i) => {
    const isLit = (at) => (i % 2 ? at % 4 : at >> 2) >> 1 === (i >> 1) % 2;
    const pixels = pixelNames(4, 4, 1).map((name, at) => [name, isLit(at) ? 255 : 0]);
    return { ...Object.fromEntries(pixels), ...describeRow(i) };
  });
  return tableFromRecords(records);
}
