/**
 * - `input`: an argument, setting or file cannot be used.
 * - `diverged`: a chain or a fit reached NaN or infinity.
 * - `unavailable`: this machine lacks what was asked for.
 */
export type ErrorCode = 'input' | 'diverged' | 'unavailable';

/** The options of {@link ThalwegError}. */
export interface ThalwegErrorOptions extends ErrorOptions {
  /** Default `input`. */
  code?: ErrorCode;
}

/** An error that the caller can mend. It names the call, what it needed, what it got and the way out. */
export class ThalwegError extends Error {
  override readonly name = 'ThalwegError';
  readonly code: ErrorCode;

  constructor(message: string, { code = 'input', ...options }: ThalwegErrorOptions = {}) {
    super(message, options);
    this.code = code;
  }
}
