import type { Recording } from './recording.js';

let active: Recording | undefined;

export function activeTracer(): Recording | undefined {
  return active;
}

/** Whether kernels are being recorded, and not run. */
export function isTracing(): boolean {
  return active !== undefined;
}

/** Sends the kernels that `body` calls to `tracer`. With none, they run. */
export function withTracer<Result>(tracer: Recording | undefined, body: () => Result): Result {
  const outer = active;
  active = tracer;
  try {
    return body();
  } finally {
    active = outer;
  }
}

/** Runs `body`. In a trace, none of its operations is merged with the same one outside it. */
export function traceApart<Result>(body: () => Result): Result {
  const tracer = activeTracer();
  return tracer ? tracer.apart(body) : body();
}
