import { openSync, readFileSync, statSync, truncateSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { Logger } from '../logs/logger.js';
import { type FileLoggerOptions, fileLogger, type LogFormat } from './file-logger.js';

const NEWLINE = 0x0a;
const OPENING = '{"step":';

/** NaN for a line that was cut short. */
function stepOf(line: string): number {
  try {
    return JSON.parse(line).step;
  } catch {
    return Number.NaN;
  }
}

/** The length of a log without its last entries: one that was cut short, and those after `lastStep`. */
function lengthToKeep(bytes: Buffer, lastStep: number): number {
  let end = bytes.length;
  while (end > 0) {
    const start = bytes.subarray(0, end - 1).lastIndexOf(NEWLINE) + 1;
    const line = bytes.toString('utf8', start, end);
    const isOurs = OPENING.startsWith(line.slice(0, OPENING.length));
    if (!isOurs || stepOf(line) <= lastStep) break;
    end = start;
  }
  return end;
}

const JSON_LINES: LogFormat = {
  folder: dirname,
  open(path, resumeFrom = Number.POSITIVE_INFINITY) {
    const bytes = statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : Buffer.alloc(0);
    const length = lengthToKeep(bytes, resumeFrom);
    if (length < bytes.length) truncateSync(path, length);
    const descriptor = openSync(path, 'a');
    if (length > 0 && bytes[length - 1] !== NEWLINE) writeSync(descriptor, '\n');
    return descriptor;
  },
  encode(step, values) {
    if (Object.hasOwn(values, 'step')) {
      throw new ThalwegError(
        'jsonLinesLogger: a value cannot be named "step", which each line has. Rename it.',
      );
    }
    // An object would put a name such as "0" before the step.
    const fields = Object.entries(values).map(
      ([name, value]) => `,${JSON.stringify(name)}:${JSON.stringify(value)}`,
    );
    return `${OPENING}${step}${fields.join('')}}\n`;
  },
};

/** Adds a line such as `{"step":1,"loss":0.3}` to a file for each entry. A value that is not finite is `null`. */
export function jsonLinesLogger(path: string, options: FileLoggerOptions = {}): Logger {
  return fileLogger('jsonLinesLogger', JSON_LINES, path, options);
}
