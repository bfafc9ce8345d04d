import type { JSX } from 'preact';
import type { JobState } from '../shell/use-job.js';

interface Props {
  job: JobState & { stop(): void };
  label: string;
  /** Nothing if there is nothing to start. */
  onStart: (() => void) | undefined;
}

/** One button both starts and stops, so that it keeps the focus. */
export function RunButton({ job, label, onStart }: Props): JSX.Element {
  const isRunning = job.status === 'running';
  return (
    <button
      type="button"
      class="primary"
      data-running={isRunning}
      disabled={!isRunning && !onStart}
      onClick={isRunning ? job.stop : onStart}
    >
      {isRunning ? 'Stop' : label}
    </button>
  );
}
