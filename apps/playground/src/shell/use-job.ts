import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { FrameOf, InputOf, JobName, Outcome, ResultOf } from '../worker/protocol.js';
import { run } from './engine.js';

export interface JobState {
  readonly status: 'idle' | 'running' | Outcome['type'];
  readonly error?: string;
  readonly notices: readonly string[];
}

interface State<Name extends JobName> extends JobState {
  readonly frame?: FrameOf<Name>;
  readonly result?: ResultOf<Name>;
}

interface StartOptions<Name extends JobName> {
  /** Whether the last result stays until the new one comes. */
  keep?: boolean;
  onFrame?(frame: FrameOf<Name>): void;
  onDone?(result: ResultOf<Name>): void;
}

export interface Job<Name extends JobName> extends State<Name> {
  start(input: InputOf<Name>, options?: StartOptions<Name>): void;
  stop(): void;
  /** Stops it, and forgets it. */
  reset(): void;
}

const IDLE: JobState = { status: 'idle', notices: [] };

/** The state of the latest run of one of the worker's jobs. It is stopped when its view is not in front. */
export function useJob<Name extends JobName>(name: Name, isInFront = true): Job<Name> {
  const [state, setState] = useState<State<Name>>(IDLE);
  const latest = useRef<{ stop?: () => void }>({});

  const actions = useMemo(() => {
    const stop = (): void => latest.current.stop?.();
    const reset = (): void => {
      const earlier = latest.current;
      latest.current = {};
      earlier.stop?.();
      setState(IDLE);
    };
    const start = (input: InputOf<Name>, { keep, onFrame, onDone }: StartOptions<Name> = {}): void => {
      const own: typeof latest.current = {};
      const earlier = latest.current;
      latest.current = own;
      earlier.stop?.();
      const update = (change: (old: State<Name>) => Partial<State<Name>>): boolean => {
        if (latest.current === own) setState((old) => ({ ...old, ...change(old) }));
        return latest.current === own;
      };
      setState(({ result }) => ({ status: 'running', notices: [], result: keep ? result : undefined }));
      own.stop = run(name, input, {
        onFrame(given) {
          const frame = given as FrameOf<Name>;
          if (update(() => ({ frame }))) onFrame?.(frame);
        },
        onNotice: (message) => update(({ notices }) => ({ notices: [...notices, message] })),
        onEnd(outcome) {
          if (outcome.type === 'failed') update(() => ({ status: 'failed', error: outcome.message }));
          else if (outcome.type === 'stopped') update(() => ({ status: 'stopped' }));
          else {
            const result = outcome.result as ResultOf<Name>;
            if (update(() => ({ status: 'done', result }))) onDone?.(result);
          }
        },
      });
    };
    return { start, stop, reset };
  }, [name]);

  useEffect(() => {
    if (!isInFront) actions.stop();
  }, [isInFront, actions]);
  useEffect(() => actions.stop, [actions]);

  return { ...state, ...actions };
}
