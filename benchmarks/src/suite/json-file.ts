import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ThalwegError } from '@thalweg/core';

import { packagePath } from '../driver.js';

/** A path in the folder of results: that in `THALWEG_BENCH_DIR`, from the top of the repository, or `results/`. */
export function resultPath(path: string): string {
  return resolve(packagePath('..'), process.env.THALWEG_BENCH_DIR || packagePath('results'), path);
}

/** Writes the file whole or not at all, and makes its folder. */
export function writeWhole(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.part`, text);
  renameSync(`${path}.part`, path);
}

export function writeJson(path: string, value: unknown): void {
  writeWhole(path, `${JSON.stringify(value, null, 2)}\n`);
}

export interface FileKind<Contents> {
  /** As in "… is not a profile". */
  readonly title: string;
  readonly format: number;
  readonly remedy: string;
  isSound(contents: Contents): boolean;
}

export function readJson<Contents extends { format: number }>(
  caller: string,
  path: string,
  { title, format, remedy, isSound }: FileKind<Contents>,
): Contents {
  let problem = 'some of its fields are missing or damaged';
  try {
    const contents: Contents = JSON.parse(readFileSync(path, 'utf8'));
    if (contents?.format !== format) problem = `expected format ${format}, got ${contents?.format ?? 'none'}`;
    else if (isSound(contents)) return contents;
  } catch (error) {
    if (error instanceof SyntaxError) problem = 'it is not JSON';
    else if (!(error instanceof TypeError))
      problem = `it cannot be read (${(error as { code?: string }).code})`;
  }
  throw new ThalwegError(`${caller}: ${path} is not ${title}: ${problem}. ${remedy}`);
}
