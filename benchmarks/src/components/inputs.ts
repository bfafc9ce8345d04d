// Seeded inputs at a scale.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { type Table, tableFromColumns } from '@thalweg/data';
import { normalArray } from '../arrays.js';
import type { Scale } from './component.js';

/** The widths of the network on which TorchEBM times its losses. */
export const HIDDEN = [128, 128];
/** The side of an image. */
export const SIDE = 8;
/** The length of a sequence. */
export const TOKENS = 16;
export const LETTERS = 'etaoinshrdlu';

export function numbers(count: number, seed = 1): Float32Array {
  return normalArray(seed, [count]).values;
}

export function times<Item>(length: number, item: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => item(index));
}

export function matrix(rows: number, columns: number, seed = 1): number[][] {
  const values = numbers(rows * columns, seed);
  return times(rows, (row) => [...values.subarray(row * columns, (row + 1) * columns)]);
}

/** Symmetric, and positive definite because its diagonal dominates. */
export function positiveMatrix(size: number): number[][] {
  return times(size, (i) => times(size, (j) => 0.3 ** Math.abs(i - j)));
}

export function draws(shape: number[], seed = 1, deviation = 1): tf.Tensor {
  return tf.tensor(normalArray(seed, shape, deviation).values, shape);
}

export const rows = ({ batch, dim }: Scale, seed = 1): tf.Tensor => draws([batch, dim], seed);

export const images = ({ batch, dim }: Scale): tf.Tensor => draws([batch, SIDE, SIDE, dim]);

export const sequences = ({ batch, dim }: Scale, seed = 1): tf.Tensor => draws([batch, TOKENS, dim], seed);

export function bits(shape: number[], seed = 1): tf.Tensor {
  return tf.tidy(() => tf.step(draws(shape, seed)));
}

/** Whole numbers below `count`, in turn. */
export function indices(shape: number[], count: number): tf.Tensor {
  const values = times(tf.util.sizeFromShape(shape), (index) => index % count);
  return tf.tensor(values, shape, 'int32');
}

export function numberTable(names: readonly string[], cells: readonly ArrayLike<number>[]): Table {
  return tableFromColumns(
    names.map((name, at) => ({ name, type: 'number', values: Float64Array.from(cells, (row) => row[at]) })),
  );
}

export function columnNames(count: number): string[] {
  return times(count, (at) => `x${at + 1}`);
}

/** Lines of 4 to 8 letters. */
export function words(count: number): string[] {
  const letter = (draw: number): string => LETTERS[Math.floor(4 * Math.abs(draw)) % LETTERS.length];
  return matrix(count, 8).map((row, at) =>
    row
      .slice(at % 5)
      .map(letter)
      .join(''),
  );
}

/** Protein chains, with x, y and z of four atoms for each residue. They lie on coils, a bond's length apart. */
export function coils(count: number, residues: number): number[][] {
  return times(count, (chain) => {
    const turn = 1.2 + (chain % 8) / 20;
    return times(4 * residues, (atom) => [Math.cos(turn * atom), Math.sin(turn * atom), atom / 3]).flat();
  });
}

/** Writes a file, and gives its path. */
export function written(folder: string, name: string, contents: Uint8Array | string): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}
