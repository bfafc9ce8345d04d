import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, writeJson, writeWhole } from '../suite/json-file.js';
import type { Profile } from './profile.js';
import type { Recording } from './record.js';

export const PROFILE_FORMAT = 1;
/** Chrome's viewers slow down beyond a few hundred thousand events. */
const MOST_EVENTS = 200_000;

export interface SavedProfile extends Profile {
  readonly format: number;
  /** The workload or callable, and how it ran. */
  readonly title: string;
}

/** The Trace Event Format, for Perfetto and chrome://tracing. Of a long call it keeps the first instructions. */
export function chromeTrace(title: string, { startMs, endMs, spans }: Recording): object {
  const event = (name: string, cat: string, from: number, to: number, args: object): object => {
    const [ts, end] = [from, to].map((ms) => Math.round(1e6 * (ms - startMs)) / 1000);
    return { name, cat, ph: 'X', pid: 1, tid: 1, ts, dur: Number((end - ts).toFixed(3)), args };
  };
  const kept = spans.toSorted((a, b) => a.startMs - b.startMs).slice(0, MOST_EVENTS);
  return {
    traceEvents: [
      event(title, 'call', startMs, endMs, { eventsLeftOut: spans.length - kept.length }),
      ...kept.map(({ work, ...at }) =>
        event(work.name, work.kind, at.startMs, at.endMs, { bytes: work.bytes }),
      ),
    ],
  };
}

export function saveProfile(folder: string, saved: SavedProfile, last: Recording): void {
  writeJson(join(folder, 'profile.json'), saved);
  writeWhole(join(folder, 'trace.json'), JSON.stringify(chromeTrace(saved.title, last)));
}

/** Reads a `profile.json`, or the one in a folder. */
export function readProfile(path: string): SavedProfile {
  const inside = join(path, 'profile.json');
  return readJson<SavedProfile>('profile diff', existsSync(inside) ? inside : path, {
    title: 'a profile',
    format: PROFILE_FORMAT,
    remedy: 'Give the label or the folder of a profile run.',
    isSound: ({ medianMs, peakBytes, operations }) =>
      [medianMs, peakBytes, ...operations.flatMap(({ count, ms, bytes }) => [count, ms, bytes])].every(
        Number.isFinite,
      ) && operations.every(({ name }) => typeof name === 'string'),
  });
}
