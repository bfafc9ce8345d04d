// Where the samples of a model of images go: a grid in one PNG, a PNG each in a folder, or a table.
import { extname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import type { Model } from '@thalweg/estimators';
import { checkFolder, namesFolder, writeSamples } from './folder-output.js';
import { checkOutput } from './output.js';
import { showStatus } from './terminal.js';

type Writer = (rows: Table) => Promise<void>;

/** Checks `out` before any work is done. Nothing if the samples are to be written as text. */
export async function imageWriter(
  model: Model,
  out: string,
  kept: readonly string[],
): Promise<Writer | undefined> {
  const extension = extname(out).toLowerCase();
  if (!model.images && extension === '.png')
    throw new ThalwegError(
      `${out} is named as an image, and this model was not fitted on images. Name a CSV file.`,
    );
  if (!model.images || extension === '.csv') return undefined;

  const { encodePng, tileImages } = await import('@thalweg/data/images');
  const { imagesFromTable } = await import('@thalweg/estimators');
  if (await namesFolder(out)) {
    await checkFolder(out);
    return (rows) =>
      writeSamples(
        out,
        '.png',
        imagesFromTable(model, rows).map((image) => encodePng(image)),
      );
  }
  const choices = 'Pass --out grid.png, --out FOLDER/ for a file each, or --out pixels.csv.';
  if (extension !== '' && extension !== '.png')
    throw new ThalwegError(`Cannot write images as ${extension}. ${choices}`);
  await checkOutput(out, kept);
  if (out === '-' && process.stdout.isTTY)
    throw new ThalwegError(`The samples are images, and standard output is a terminal. ${choices}`);
  return (rows) => {
    showStatus();
    return writeFileAtomic(out, encodePng(tileImages(imagesFromTable(model, rows))));
  };
}
