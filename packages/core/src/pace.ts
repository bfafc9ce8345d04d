/** How long work may keep the event loop from timers, input and signals. */
const TURN_MILLISECONDS = 50;

/** Await it between pieces of long work. It lets the event loop turn now and then, and throws after an abort. */
export type Pace = () => Promise<void>;

export function pacer(signal?: AbortSignal): Pace {
  let turnEnd = performance.now() + TURN_MILLISECONDS;
  return async () => {
    if (performance.now() >= turnEnd) {
      await new Promise((resume) => setTimeout(resume));
      turnEnd = performance.now() + TURN_MILLISECONDS;
    }
    signal?.throwIfAborted();
  };
}
