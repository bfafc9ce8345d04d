import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Question } from '../site/jobs/files.js';

const ROOT = join(import.meta.dirname, '../../../..');
export const MODELS = join(ROOT, 'apps/cli/test/fixtures/format-1');
export const TABLES = join(ROOT, 'packages/data/test/fixtures/formats');
export const COMMAND = join(ROOT, 'apps/cli/bin/thalweg.js');

/** Not a Buffer, which a page cannot be sent. */
export const bytesOf = (...path: string[]): Uint8Array => new Uint8Array(readFileSync(join(...path)));

/** The arguments of `useModel` for a model that the command line trained, and the values that it printed. */
export function savedModel(kind: string): { args: [Uint8Array, Uint8Array, Question]; values: number[] } {
  const folder = join(MODELS, kind);
  const {
    command,
    column,
    values,
    args = [],
  } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  const flag = (name: string): string | undefined =>
    args.includes(name) ? args[args.indexOf(name) + 1] : undefined;
  const options = { steps: Number(flag('--steps')) || undefined, prompt: flag('--prompt') };
  const data = bytesOf(existsSync(join(folder, 'data.csv')) ? folder : MODELS, 'data.csv');
  return { args: [bytesOf(folder, 'model.safetensors'), data, { command, column, options }], values };
}
