// One writer for a folder. Each claimant writes a file of its own and then looks for others, so two can never both
// win, and the file of one that was killed is simply passed over.
import { randomInt, randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rm, rmdir, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ThalwegError } from '@thalweg/core';
import { writing } from './files.js';

const PREFIX = '.lock-';
const ATTEMPTS = 4;
/** A process on another machine cannot be asked after, so it shows that it lives by touching its file. */
const TOUCH_MILLISECONDS = 2000;
const SILENCE_MILLISECONDS = 30_000;

interface Claim {
  readonly host: string;
  readonly pid: number;
  /** It tells the process from a later one with the same id. */
  readonly start: string | undefined;
  /** It tells the folder from a copy. */
  readonly inode: string;
}

/** When a process began, in the kernel's ticks, where the system tells. One that is dead but not yet reaped is `dead`. */
async function startOf(pid: number): Promise<string | undefined> {
  const text = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => undefined);
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? 'dead' : fields?.[19];
}

async function inodeOf(folder: string): Promise<string> {
  return String((await stat(folder, { bigint: true })).ino);
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The claim in a file, if it is whole and its process lives. */
async function liveClaim(path: string): Promise<Claim | undefined> {
  try {
    const claim: Claim = JSON.parse(await readFile(path, 'utf8'));
    const isLive =
      claim.host === hostname()
        ? exists(claim.pid) &&
          claim.start === (await startOf(claim.pid)) &&
          claim.inode === (await inodeOf(dirname(path)))
        : Date.now() - (await stat(path)).mtimeMs < SILENCE_MILLISECONDS;
    return isLive ? claim : undefined;
  } catch {
    return undefined;
  }
}

async function claimFiles(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names.filter((name) => name.startsWith(PREFIX)).map((name) => join(folder, name));
}

async function rivalIn(folder: string, own?: string): Promise<Claim | undefined> {
  const others = (await claimFiles(folder)).filter((path) => path !== own);
  return (await Promise.all(others.map(liveClaim))).find(Boolean);
}

function busy(folder: string, { host, pid }: Claim): ThalwegError {
  const who =
    host === hostname() ? `process ${pid}` : `process ${pid} on ${host}, heard from in the last 30 s`;
  return new ThalwegError(
    `Another fit is running in ${folder} (${who}). Wait for it, or choose another --out.`,
  );
}

export async function requireUnlocked(folder: string): Promise<void> {
  const rival = await rivalIn(folder);
  if (rival) throw busy(folder, rival);
}

/** Removes `folder` and its parents up to `top`, as far as they are empty. */
async function removeEmpty(folder: string, top: string): Promise<void> {
  const isGone = await rmdir(folder).then(
    () => true,
    () => false,
  );
  if (isGone && folder !== top) await removeEmpty(dirname(folder), top);
}

/** Makes the folder and holds it. The function that it gives lets go, and takes away what it made if that is empty. */
export function lockFolder(folder: string): Promise<() => Promise<void>> {
  return writing(folder, async () => {
    const made = await mkdir(resolve(folder), { recursive: true });
    const { pid } = process;
    const claim: Claim = { host: hostname(), pid, start: await startOf(pid), inode: await inodeOf(folder) };
    const path = join(folder, PREFIX + randomUUID());
    for (let attempt = 1; ; attempt++) {
      await writeFile(path, JSON.stringify(claim));
      const rival = await rivalIn(folder, path);
      if (!rival) break;
      await rm(path, { force: true });
      if (attempt === ATTEMPTS) throw busy(folder, rival);
      // Two that came at once have both stepped back.
      await sleep(randomInt(10, 100));
    }
    for (const other of await claimFiles(folder)) if (other !== path) await rm(other, { force: true });
    const touch = (): void => void utimes(path, new Date(), new Date()).catch(() => {});
    const timer = setInterval(touch, TOUCH_MILLISECONDS).unref();
    return async () => {
      clearInterval(timer);
      await rm(path, { force: true });
      if (made !== undefined) await removeEmpty(resolve(folder), made);
    };
  });
}
