import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { ThalwegError } from '@thalweg/core';
import { packagePath } from './driver.js';

function run(program: string, args: string[]): void {
  const { status, error } = spawnSync(program, args, { stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  throw new ThalwegError(
    `bench: "${program} ${args.join(' ')}" failed (${error?.message ?? `status ${status}`}). ` +
      'The peers need Python 3.11 or later. Install it, or name an environment with --python.',
    { code: 'unavailable' },
  );
}

/** The interpreter of `.venv`, which is made anew whenever the pinned requirements change. */
export function pinnedPython(): string {
  const requirements = packagePath('peers/requirements.txt');
  const installed = packagePath('.venv/requirements.txt');
  const python = packagePath('.venv/bin/python');
  const pins = readFileSync(requirements, 'utf8');
  if (existsSync(python) && existsSync(installed) && readFileSync(installed, 'utf8') === pins) return python;
  run('python3', ['-m', 'venv', '--clear', packagePath('.venv')]);
  run(python, ['-m', 'pip', 'install', '--requirement', requirements]);
  writeFileSync(installed, pins);
  return python;
}
