import { appendFileSync, openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openingEvents, scalarsEvent } from '../logs/events.js';
import type { Logger } from '../logs/logger.js';
import { type FileLoggerOptions, fileLogger, type LogFormat } from './file-logger.js';

const PREFIX = 'events.out.tfevents';

const EVENTS: LogFormat = {
  folder: (path) => path,
  open(folder, resumeFrom = -1) {
    // TensorBoard reads files in the order of their names, and two may begin in one second.
    const serial = String(readdirSync(folder).filter((name) => name.startsWith(PREFIX)).length).padStart(
      6,
      '0',
    );
    const seconds = Date.now() / 1000;
    const descriptor = openSync(
      join(folder, `${PREFIX}.${Math.floor(seconds)}.${serial}.${process.pid}`),
      'ax',
    );
    appendFileSync(descriptor, openingEvents(seconds, resumeFrom + 1));
    return descriptor;
  },
  encode: (step, values) => scalarsEvent(Date.now() / 1000, step, values),
};

/** Writes float32 scalars to a new event file in `folder`, which is one run to `tensorboard --logdir`. */
export function tensorBoardLogger(folder: string, options: FileLoggerOptions = {}): Logger {
  return fileLogger('tensorBoardLogger', EVENTS, folder, options);
}
