import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';

/** Rejects, with the standard error in its message, unless the program exits with 0. */
export const run = promisify(execFile);

/** A folder that is removed after the file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-examples-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}
