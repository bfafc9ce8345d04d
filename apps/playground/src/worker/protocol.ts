// What the page and its worker say to each other. The worker keeps nothing between jobs, so it can be replaced.
import type { Jobs } from './jobs.js';

export type Backend = 'wasm' | 'webgpu';

export interface JobContext<Frame = never> {
  /** Aborts when the user stops the job. A job that has something to keep returns it, and any other throws. */
  readonly signal: AbortSignal;
  /** Shows how the job stands. */
  show(frame: Frame): void;
  onNotice(message: string): void;
}

export type JobName = keyof Jobs;
export type InputOf<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type FrameOf<Name extends JobName> =
  Parameters<Jobs[Name]>[1] extends JobContext<infer Frame> ? Frame : never;
export type ResultOf<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;

export type Request =
  | { readonly type: 'run'; readonly backend: Backend; readonly name: JobName; readonly input: unknown }
  | { readonly type: 'stop' };

export type Outcome<Result = unknown> =
  | { readonly type: 'done'; readonly result: Result }
  | { readonly type: 'failed'; readonly message: string }
  | { readonly type: 'stopped' };

/** `tensors` counts those that are alive in the worker. */
export type Reply = { readonly tensors: number } & (
  | { readonly type: 'started' }
  | { readonly type: 'frame'; readonly frame: unknown }
  | { readonly type: 'notice'; readonly message: string }
  | Outcome
);
