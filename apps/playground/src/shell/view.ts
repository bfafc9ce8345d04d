import { useEffect, useRef } from 'preact/hooks';
import type { OpenedTable } from '../worker/open-file.js';
import type { Backend } from '../worker/protocol.js';

/** What the page gives each of its views. */
export interface ViewProps {
  readonly isInFront: boolean;
  readonly backend: Backend;
  /** The table that was opened last. */
  readonly file: OpenedTable | undefined;
  chooseFile(): void;
}

/**
 * Calls `start` once for each new `subject` and backend, as soon as the view is in front. Those who have asked their
 * system for less motion start things themselves.
 */
export function useAutoStart(
  { isInFront, backend }: ViewProps,
  subject: object | undefined,
  start: () => void,
): void {
  const last = useRef<{ subject?: object; backend?: Backend }>({});
  useEffect(() => {
    if (!isInFront || (last.current.subject === subject && last.current.backend === backend)) return;
    last.current = { subject, backend };
    if (subject && !matchMedia('(prefers-reduced-motion: reduce)').matches) start();
  });
}
