import { constants } from 'node:os';
import { say } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under a wrapper such as npx one Ctrl-C arrives twice: from the terminal, and passed on. */
const ECHO_MILLISECONDS = 1000;

/** A command was asked to stop, and did so in good order. */
export class Interruption extends Error {
  /** As a shell reports a process that the signal ended. */
  readonly exitCode: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super('Stopped.');
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** Runs `body` with a signal that Ctrl-C, SIGTERM and SIGHUP abort. Asking a second time ends the process at once. */
export async function interruptible<Result>(body: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let firstTime: number | undefined;
  const stopListening = (): void => {
    for (const name of SIGNALS) process.off(name, listen);
  };
  const listen = (name: (typeof SIGNALS)[number]): void => {
    if (firstTime === undefined) {
      firstTime = performance.now();
      controller.abort(new Interruption(name));
      say('Saving, and then stopping.');
    } else if (performance.now() - firstTime > ECHO_MILLISECONDS) {
      stopListening();
      process.kill(process.pid, name);
    }
  };
  for (const name of SIGNALS) process.on(name, listen);
  try {
    return await body(controller.signal);
  } finally {
    stopListening();
  }
}
