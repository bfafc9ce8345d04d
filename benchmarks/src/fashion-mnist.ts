import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** Where Debian's `dataset-fashion-mnist` puts the four files. */
export const FASHION_FOLDER = '/usr/share/datasets/fashion-mnist';

export const PIXELS = 784;

export interface LabelledImages {
  /** Image after image, from 0 to 255. */
  readonly pixels: Uint8Array;
  readonly labels: Uint8Array;
}

/** The 60,000 training images or the 10,000 test images. */
export function readFashionMnist(folder: string, part: 'train' | 't10k'): LabelledImages {
  const read = (name: string, header: number): Uint8Array =>
    gunzipSync(readFileSync(join(folder, `${part}-${name}.gz`))).subarray(header);
  return { pixels: read('images-idx3-ubyte', 16), labels: read('labels-idx1-ubyte', 8) };
}
