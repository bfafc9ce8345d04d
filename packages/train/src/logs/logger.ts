import { ThalwegError } from '@thalweg/core';
import { requireCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** Numbers by name, such as `{ loss: 0.3 }`. */
export type LoggedValues = Readonly<Record<string, number>>;

/** A record of a fit. If its disk or server fails it gives one notice, and the fit goes on. */
export interface Logger {
  log(step: number, values: LoggedValues): void;
  /** Writes what is left. Calling it again does nothing more. */
  close(): Promise<void>;
}

/** The options of every logger. */
export interface LoggerOptions {
  /** Told, once at most, that values could not be recorded. Default `console.warn`. */
  onNotice?: (message: string) => void;
}

export function requireEntry(caller: string, isClosed: boolean, step: number, values: LoggedValues): void {
  if (isClosed) throw new ThalwegError(`${caller}: the logger has been closed. Create another.`);
  requireCount(caller, { step });
  if (typeof values !== 'object' || values === null) {
    throw new ThalwegError(`${caller}: expected values such as { loss: 0.3 }, got ${describeValue(values)}.`);
  }
  for (const [name, value] of Object.entries(values)) {
    if (typeof value !== 'number') {
      throw new ThalwegError(
        `${caller}: the value of ${name} must be a number, got ${describeValue(value)}.`,
      );
    }
  }
}

/** Passes on the first message, and no other. */
export function firstOnly(onNotice: (message: string) => void): (message: string) => void {
  let isTold = false;
  return (message) => {
    if (isTold) return;
    isTold = true;
    onNotice(message);
  };
}
