import { readFile, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { decodeText } from '../decode-text.js';
import { decodeImage, pixelColumns } from '../formats/images.js';
import { checkShape } from '../formats/limits.js';
import type { Image } from '../formats/pixels.js';
import { listNames } from '../infer/column-names.js';
import { trim } from '../infer/grid.js';
import { joinByFile, type Labels } from '../labels.js';
import { tableLimits, tooLarge } from '../limits.js';
import { namedSource, plural, quote, type Source } from '../source.js';
import type { Column, Table } from '../table.js';
import { bytesOf } from '../text/blocks.js';
import { explainFileError } from './file-error.js';
import { listFiles } from './list-files.js';

interface FolderOptions {
  readonly labels: string | undefined;
  readonly fileNames: boolean | undefined;
  readLabels(path: string): Promise<Labels>;
}

const imageName = /\.(?:png|jpe?g)$/i;
const labelsName = /^(?:metadata|captions|labels)\.(?:[ct]sv|jsonl|parquet|xlsx)$/i;
const longestCaption = 100_000;

async function readFileOf(path: string, most: number): Promise<Uint8Array> {
  if ((await stat(path)).size > most) throw namedSource(path).error(tooLarge(most));
  return readFile(path);
}

async function readImages(root: string, files: readonly string[], source: Source): Promise<Image[]> {
  const images: Image[] = [];
  for (const file of files) {
    const path = join(root, file);
    const image = decodeImage(await readFileOf(path, tableLimits.bytes), namedSource(path));
    const { width, height } = images[0] ?? image;
    if (image.width !== width || image.height !== height) {
      throw source.error(
        `${quote(file)} is ${image.width} × ${image.height} pixels, where ` +
          `${quote(files[0])} is ${width} × ${height}. Scale all the images to one size.`,
      );
    }
    checkShape(files.length, image.values.length, source);
    images.push(image);
  }
  return images;
}

async function readCaption(path: string): Promise<string | null> {
  const bytes = await readFileOf(path, longestCaption);
  if (bytes.length === 0) return null;
  const text = [...decodeText(bytesOf(bytes), undefined, namedSource(path))()].join('');
  return trim(text.replace(/\s+/g, ' ')) || null;
}

async function readFolder(root: string, options: FolderOptions, source: Source): Promise<Table> {
  const files: string[] = [];
  const others = new Set<string>();
  for (const file of await listFiles(root)) {
    if (imageName.test(file)) files.push(file);
    else others.add(file);
  }
  if (files.length === 0) throw source.error('it is a folder with no PNG or JPEG images. Name a file.');

  const sidecars = files
    .map((file) => file.replace(imageName, '.txt'))
    .map((file) => others.has(file) && file);
  const given = options.labels === undefined ? undefined : resolve(options.labels);
  const tables = [...others].filter((file) =>
    given ? resolve(root, file) === given : labelsName.test(file),
  );
  for (const file of [...sidecars, ...tables]) if (file) others.delete(file);
  if (others.size > 0)
    source.notice(`skipped ${plural(others.size, 'other file')}: ${listNames([...others])}.`);

  const captions: (string | null)[] = [];
  for (const file of sidecars) captions.push(file ? await readCaption(join(root, file)) : null);
  const folders = files.map((file) => file.split('/').slice(0, -1).join('/').normalize() || null);
  const categories = (name: string, values: readonly (string | null)[]): Column[] =>
    values.some(Boolean) ? [{ name, type: 'category', values }] : [];
  let table: Table = {
    rowCount: files.length,
    columns: [
      ...categories('file', options.fileNames ? files : []),
      ...pixelColumns(await readImages(root, files, source)),
      ...categories('label', folders),
      ...categories('caption', captions),
    ],
  };
  for (const path of options.labels === undefined ? tables.map((file) => join(root, file)) : [options.labels])
    table = joinByFile(table, files, await options.readLabels(path), source);
  return table;
}

/**
 * Reads the PNG and JPEG files under `root`, one row each. The sub-folder of each is its `label`, and a `.txt` file of
 * the same name its `caption`. A table at the top that is named as one of labels adds its columns.
 */
export function readImageFolder(root: string, options: FolderOptions, source: Source): Promise<Table> {
  return readFolder(root, options, source).catch((error: unknown) => {
    throw explainFileError(error, 'read', (error as NodeJS.ErrnoException).path ?? root);
  });
}
