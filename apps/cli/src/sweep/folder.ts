// A sweep's folder: a run folder for each trial, and a record of what they all share.
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Cluster, ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt } from '../files.js';
import type { Parts } from './holdout.js';
import { TRIAL_PREFIX } from './space.js';

export const RECORD_FILE = 'sweep.json';
export const HELD_OUT_FILE = 'held-out.csv';
export const RANKING_FILE = 'ranking.csv';

interface SweepRecord {
  readonly format: 1;
  /** A digest of the training rows and the held-out ones. */
  readonly rows: string;
  /** The lines of the config.yaml that the trials vary. */
  readonly config: readonly string[];
}

function digestOf({ train, heldOut }: Parts): string {
  const hash = createHash('sha256');
  for (const column of [...train.columns, ...heldOut.columns]) {
    hash.update(JSON.stringify([column.name, column.type, column.values.length]));
    // Not every NaN has the same bits.
    hash.update(
      column.type === 'category'
        ? JSON.stringify(column.values)
        : column.values.map((x) => (Number.isNaN(x) ? Number.NaN : x)),
    );
  }
  return hash.digest('hex');
}

async function readRecord(path: string): Promise<SweepRecord> {
  const record = await readFile(path, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (record?.format === 1 && Array.isArray(record.config)) return record;
  throw new ThalwegError(
    `${path} is not the record of a sweep that this version reads. Choose another --out.`,
  );
}

function difference(then: SweepRecord, now: SweepRecord, verb = 'is now'): string | undefined {
  const line = [...now.config, ''].findIndex((text, i) => text !== (then.config[i] ?? ''));
  if (line >= 0)
    return `other settings ("${then.config[line]?.trim() ?? ''}" ${verb} "${now.config[line]?.trim() ?? ''}")`;
  return then.rows === now.rows ? undefined : 'other data, or other held-out rows';
}

function recordOf(parts: Parts, yaml: string): SweepRecord {
  return { format: 1, rows: digestOf(parts), config: yaml.trimEnd().split('\n') };
}

/** Refuses, on every rank, a job whose ranks would fit other rows or other trials than rank 0 expects of them. */
export function requireSameSweep(cluster: Cluster, parts: Parts, yamls: readonly string[]): void {
  const records = cluster.gather(recordOf(parts, yamls.join('')));
  for (const [rank, record] of records.entries()) {
    const cause = difference(records[0], record, 'on rank 0 is');
    if (cause)
      throw new ThalwegError(
        `sweep: the ranks disagree: rank ${rank} has ${cause}. Give every rank the same.`,
      );
  }
}

async function hasTrials(folder: string): Promise<boolean> {
  return (await readdir(folder)).some((name) => name.startsWith(TRIAL_PREFIX));
}

/** Takes the folder for this sweep, unless it has trials that could not be ranked with the new ones, or other files in the way. */
export async function claimFolder(folder: string, parts: Parts, yaml: string): Promise<void> {
  const path = join(folder, RECORD_FILE);
  const record = recordOf(parts, yaml);
  if (await lookAt(path)) {
    const cause = difference(await readRecord(path), record);
    if (!cause) return;
    if (await hasTrials(folder))
      throw new ThalwegError(
        `${folder} holds a sweep of ${cause}. Give it the same, or choose another --out.`,
      );
  } else {
    const isOwn = (name: string): boolean =>
      name.startsWith(TRIAL_PREFIX) || [HELD_OUT_FILE, RANKING_FILE].includes(name);
    const held = (await readdir(folder)).find(isOwn);
    if (held) throw new ThalwegError(`${folder} holds ${held}, but no ${RECORD_FILE}. Choose another --out.`);
  }
  await writeFileAtomic(path, `${JSON.stringify(record, null, 2)}\n`);
}
