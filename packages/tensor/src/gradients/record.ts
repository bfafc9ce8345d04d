import { isRecording, scoped, type TapeNode, tapeState, withoutGradient } from './tape.js';

/**
 * Records `forward`, then gives its output and the nodes it made to `backward`, which may pass over them any number
 * of times. Every tensor that `backward` does not return is freed, also if either throws.
 */
export function record<Output, Result>(
  forward: () => Output,
  backward: (output: Output, nodes: readonly TapeNode[]) => Result,
): Result {
  const run = (): Result => {
    const state = tapeState();
    const start = state.activeTape.length;
    let output: Output;
    state.gradientDepth++;
    try {
      output = scoped(forward);
    } finally {
      state.gradientDepth--;
    }
    return backward(output, state.activeTape.slice(start));
  };
  // The outermost gradient starts a tape, which ends with it.
  return scoped(isRecording() ? run : () => withoutGradient(run));
}
