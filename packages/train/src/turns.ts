/** How long training may keep the event loop from timers, input and signals. */
const TURN_MILLISECONDS = 50;

/** Gives a function to await between steps, which lets the event loop run when its turn has come. */
export function takingTurns(): () => Promise<void> {
  let turnEnd = performance.now() + TURN_MILLISECONDS;
  return async () => {
    if (performance.now() < turnEnd) return;
    await new Promise((resume) => setTimeout(resume));
    turnEnd = performance.now() + TURN_MILLISECONDS;
  };
}
