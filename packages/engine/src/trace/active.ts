import type { Tracer } from './tracer.js';

let active: Tracer | undefined;

export function activeTracer(): Tracer | undefined {
  return active;
}

/** Whether kernels are being recorded, and not run. */
export function isTracing(): boolean {
  return active !== undefined;
}

/** Sends the kernels that `body` calls to `tracer`. With none, they run. */
export function withTracer<Result>(tracer: Tracer | undefined, body: () => Result): Result {
  const outer = active;
  active = tracer;
  try {
    return body();
  } finally {
    active = outer;
  }
}
