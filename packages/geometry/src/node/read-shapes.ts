import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { unpackFile } from '@thalweg/data/internal';
import { listFiles } from '@thalweg/data/internal/node';
import { readBytes } from '@thalweg/data/node';
import { type DecodeMeshOptions, decodeMesh, formatNamed } from '../point-clouds/formats/decode-mesh.js';
import { type Mesh, meshLimits } from '../point-clouds/mesh.js';
import { drawPoints } from '../point-clouds/surface.js';
import { requireRoom, tableFromClouds } from '../point-clouds/table.js';
import { categoryName, placeOf, type Split, splits } from './shape-layouts.js';

/** The options of {@link readShapes}. */
export interface ReadShapesOptions {
  /** How many to draw on each surface. A file of bare points gives its own, or this many of them. Default 2048. */
  points?: number;
  /** Leaves out what is in the folders of the other splits. Default: all are read. */
  split?: Split;
  /** The labels to keep. ShapeNet's may be given by number. Default all. */
  categories?: readonly string[];
  /** Default 0. */
  seed?: number;
  /** Hears of what was left out. */
  onNotice?: (message: string) => void;
  onProgress?: (progress: { done: number; total: number }) => void;
  signal?: AbortSignal;
}

interface Entry extends ReturnType<typeof placeOf> {
  readonly path: string;
}

/** Reads a PLY, OBJ, OFF or XYZ file, which may be gzipped. `-` is standard input. */
export async function readMesh(path: string, options: DecodeMeshOptions = {}): Promise<Mesh> {
  const bytes = await unpackFile(await readBytes(path, { maxBytes: meshLimits.bytes }), path);
  return decodeMesh(bytes, { name: path, ...options });
}

async function shapesUnder(
  root: string,
  { split, categories, onNotice }: ReadShapesOptions,
): Promise<Entry[]> {
  const files = await listFiles(root);
  const all = files.filter(formatNamed).map((file) => ({ path: join(root, file), ...placeOf(file) }));
  if (all.length === 0) throw new ThalwegError(`${root}: it is a folder with no PLY, OBJ, OFF or XYZ files.`);
  const other = files.find((file) => !formatNamed(file));
  if (other)
    onNotice?.(
      `${root}: skipped files of other formats, such as ${JSON.stringify(other)}: ${files.length - all.length}.`,
    );

  const labels = new Set(all.map(({ label }) => label));
  const wanted = categories?.map(categoryName);
  const unknown = wanted?.find((name) => !labels.has(name));
  if (unknown !== undefined) {
    const known = [...labels].filter(Boolean).slice(0, 60).join(', ') || 'none';
    throw new ThalwegError(`${root}: it has no category ${JSON.stringify(unknown)}. It has ${known}.`);
  }
  const chosen = all.filter(({ label }) => wanted?.includes(label as string) ?? true);
  const kept = chosen.filter((entry) => !split || (entry.split ?? split) === split);
  if (kept.length === 0)
    throw new ThalwegError(`${root}: it has no shapes in a folder named ${split}. Name the folder to use.`);
  if (kept.length < chosen.length)
    onNotice?.(`${root}: took the ${split} split, ${kept.length} of its ${chosen.length} shapes.`);
  return kept;
}

/** Each shape has draws of its own, whatever its file is called and whichever others are read with it. */
function seedOf({ vertices }: Mesh, seed: number): number {
  return createHash('sha256').update(String(seed)).update(vertices).digest().readUIntBE(0, 6);
}

/**
 * The shapes in a folder, or the one in a file, as a table with a row of points for each, in the files' own units.
 * Sub-folders give the column `label`, in ModelNet's layout, ShapeNet's or your own.
 */
export async function readShapes(path: string, options: ReadShapesOptions = {}): Promise<Table> {
  const caller = 'readShapes';
  const { points = 2048, split, categories, seed = 0, onNotice, onProgress, signal, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { points });
  requireCount(caller, { seed });
  if (split !== undefined) requireOneOf(splits)(caller, { split });
  if (categories !== undefined && !(Array.isArray(categories) && categories.length > 0))
    throw new ThalwegError(`${caller}: categories must be a list of one name or more.`);
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  if (!isFolder && categories)
    throw new ThalwegError(`${path}: categories are for a folder. Leave them out.`);
  const entries = isFolder ? await shapesUnder(path, options) : [{ path, label: null }];
  requireRoom(path, entries.length, points);

  const clouds: Float64Array[] = [];
  for (const entry of entries) {
    signal?.throwIfAborted();
    const mesh = await readMesh(entry.path);
    const count = mesh.triangles.length > 0 ? points : Math.min(points, mesh.vertices.length / 3);
    clouds.push(drawPoints(entry.path, mesh, count, seedOf(mesh, seed)));
    onProgress?.({ done: clouds.length, total: entries.length });
  }
  return tableFromClouds(clouds, { labels: entries.map(({ label }) => label) });
}
