import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeImage, pixelColumns } from '../formats/images.js';
import { checkShape } from '../formats/limits.js';
import type { Image } from '../formats/pixels.js';
import { listNames } from '../infer/column-names.js';
import { tableLimits, tooLarge } from '../limits.js';
import { namedSource, plural, quote, type Source } from '../source.js';
import type { Table } from '../table.js';
import { explainFileError } from './file-error.js';

const imageName = /\.(?:png|jpe?g)$/i;
const hiddenName = /^(?:\.|__MACOSX$|Thumbs\.db$)/;
/** It also ends a loop of symbolic links. */
const deepestFolder = 8;

/** The files under `root`, each as the steps of its path, in order of name. */
async function* filesUnder(root: string, steps: readonly string[], source: Source): AsyncIterable<string[]> {
  const folder = join(root, ...steps);
  if (steps.length > deepestFolder) {
    throw source.error(
      `${quote(steps.join('/'))} is deeper than the limit of ${deepestFolder} folders. Flatten it.`,
    );
  }
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (hiddenName.test(entry.name)) continue;
    const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)) : entry;
    if (target.isDirectory()) yield* filesUnder(root, [...steps, entry.name], source);
    else if (target.isFile()) yield [...steps, entry.name];
  }
}

async function readImage(path: string): Promise<Image> {
  const source = namedSource(path);
  if ((await stat(path)).size > tableLimits.bytes) throw source.error(tooLarge(tableLimits.bytes));
  return decodeImage(await readFile(path), source);
}

async function readFolder(root: string, source: Source): Promise<Table> {
  const files: string[][] = [];
  const others: string[] = [];
  for await (const steps of filesUnder(root, [], source)) {
    if (imageName.test(steps[steps.length - 1])) files.push(steps);
    else others.push(steps.join('/'));
  }
  if (files.length === 0) throw source.error('it is a folder with no PNG or JPEG images. Name a file.');
  if (others.length > 0)
    source.notice(`skipped ${plural(others.length, 'other file')}: ${listNames(others)}.`);

  const images: Image[] = [];
  for (const steps of files) {
    const image = await readImage(join(root, ...steps));
    const { width, height } = images[0] ?? image;
    if (image.width !== width || image.height !== height) {
      throw source.error(
        `${quote(steps.join('/'))} is ${image.width} × ${image.height} pixels, where ` +
          `${quote(files[0].join('/'))} is ${width} × ${height}. Scale all the images to one size.`,
      );
    }
    checkShape(files.length, image.values.length, source);
    images.push(image);
  }
  const columns = pixelColumns(images);
  const labels = files.map((steps) => steps.slice(0, -1).join('/').normalize() || null);
  if (labels.some(Boolean)) columns.push({ name: 'label', type: 'category', values: labels });
  return { rowCount: images.length, columns };
}

/** Reads the PNG and JPEG files under `root`, one row each, with the sub-folder of each as its `label`. */
export function readImageFolder(root: string, source: Source): Promise<Table> {
  return readFolder(root, source).catch((error: unknown) => {
    throw explainFileError(error, 'read', (error as NodeJS.ErrnoException).path ?? root);
  });
}
