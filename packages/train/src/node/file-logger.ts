import { appendFileSync, closeSync, mkdirSync } from 'node:fs';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import {
  firstOnly,
  type LoggedValues,
  type Logger,
  type LoggerOptions,
  requireEntry,
} from '../logs/logger.js';

/** The options of {@link jsonLinesLogger} and {@link tensorBoardLogger}. */
export interface FileLoggerOptions extends LoggerOptions {
  /** The step from which a fit goes on. What was logged after it is dropped, since those steps are taken again. */
  resumeFrom?: number;
}

export interface LogFormat {
  folder(path: string): string;
  /** Gives the descriptor of a file that is ready for more entries. */
  open(path: string, resumeFrom: number | undefined): number;
  encode(step: number, values: LoggedValues): string | Uint8Array;
}

/** Each entry is written before `log` returns, so a process that is killed loses none. */
export function fileLogger(
  caller: string,
  format: LogFormat,
  path: string,
  options: FileLoggerOptions,
): Logger {
  const { resumeFrom, onNotice = console.warn, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { onNotice });
  if (resumeFrom !== undefined) requireCount(caller, { resumeFrom });
  if (typeof path !== 'string' || path === '') {
    throw new ThalwegError(`${caller}: expected a path to write to, got ${describeValue(path)}.`);
  }
  const problem = (cause: unknown): string =>
    `${caller}: cannot write to ${path} (${(cause as Error).message}).`;

  let descriptor: number;
  try {
    mkdirSync(format.folder(path), { recursive: true });
    descriptor = format.open(path, resumeFrom);
  } catch (cause) {
    throw new ThalwegError(`${problem(cause)} Choose a place that can be written.`, { cause });
  }

  const notify = firstOnly(onNotice);
  let isClosed = false;
  let isBroken = false;
  const attempt = (write: () => void): void => {
    try {
      write();
    } catch (cause) {
      isBroken = true;
      notify(`${problem(cause)} Training goes on without this log.`);
    }
  };
  return {
    log(step, values) {
      requireEntry(caller, isClosed, step, values);
      const entry = format.encode(step, values);
      // Whatever followed half an entry could not be read.
      if (!isBroken) attempt(() => appendFileSync(descriptor, entry));
    },
    async close() {
      if (!isClosed) attempt(() => closeSync(descriptor));
      isClosed = true;
    },
  };
}
