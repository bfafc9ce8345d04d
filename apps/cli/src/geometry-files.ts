// The kinds whose rows are things in space. Each has files of its own, which read as a table with a row for each thing.
import { extname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { listFiles } from '@thalweg/data/internal/node';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt } from './files.js';
import { checkFolder, namesFolder, writeSamples } from './folder-output.js';
import { checkOutput } from './output.js';
import { proteinFiles } from './protein-files.js';
import { shapeFiles } from './shape-files.js';
import { showStatus } from './terminal.js';

interface ReadOptions {
  onNotice: (message: string) => void;
  /** The part to take of a folder that has been split. */
  split: 'train' | 'test';
}

export interface GeometryFiles {
  /** What the rows are, in the plural. */
  readonly things: string;
  /** The files that `read` takes, as it does any folder. Any other file is read as a table. */
  readonly names: RegExp;
  read(path: string, options: ReadOptions): Promise<Table>;
  /** Of the files that samples are written to, with its dot. */
  readonly extension: string;
  /** A file for each row. */
  encodeEach(rows: Table): Promise<Uint8Array[]>;
  /** One file of all the rows. */
  encodeAll(rows: Table): Promise<Uint8Array>;
}

const FILES: Readonly<Record<string, GeometryFiles>> = {
  'point-cloud': shapeFiles,
  protein: proteinFiles,
};

/** How a model of this kind reads `path`, unless it reads it as a table. Another kind's files are refused. */
export async function geometryAt(path: string, kind: string | undefined): Promise<GeometryFiles | undefined> {
  const files = kind === undefined ? undefined : FILES[kind];
  const isFolder = (await lookAt(path))?.isDirectory();
  if (files && (isFolder || files.names.test(path))) return files;
  const names = isFolder ? await listFiles(path) : [path];
  if (names.some((name) => /\.(?:png|jpe?g)$/i.test(name))) return undefined;
  for (const [owner, { things, names: pattern }] of Object.entries(FILES)) {
    if (!names.some((name) => pattern.test(name))) continue;
    const remedy = isFolder ? '' : ' If it is a table, pass --format.';
    throw new ThalwegError(`${path} seems to hold ${things}, which only --model ${owner} reads.${remedy}`);
  }
  return undefined;
}

/** Checks `out` before any work is done. Nothing if the samples are to be written as a table. */
export async function geometryWriter(
  kind: string,
  out: string,
  kept: readonly string[],
): Promise<((rows: Table) => Promise<void>) | undefined> {
  const files = FILES[kind];
  const extension = extname(out).toLowerCase();
  if (!files || extension === '.csv') return undefined;
  if (await namesFolder(out)) {
    await checkFolder(out);
    return async (rows) => writeSamples(out, files.extension, await files.encodeEach(rows));
  }
  if (extension !== '' && extension !== files.extension) {
    throw new ThalwegError(
      `Cannot write ${files.things} as ${extension}. Pass --out FOLDER/ for a file each, --out all${files.extension}, or --out table.csv.`,
    );
  }
  await checkOutput(out, kept);
  return async (rows) => {
    showStatus();
    await writeFileAtomic(out, await files.encodeAll(rows));
  };
}
