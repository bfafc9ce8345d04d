import type { JSX } from 'preact';
import type { JobState } from '../shell/use-job.js';
import type { Kept, Standing } from '../worker/live-fit.js';
import { Facts } from './facts.js';
import { count } from './format.js';
import { Messages } from './messages.js';
import { Sparkline } from './sparkline.js';

interface Props {
  job: JobState & { frame?: Standing; result?: Kept };
  /** The name of what the curve shows, and its value now. */
  measure: readonly [name: string, value: string | undefined];
  scale?: (value: number) => number;
}

function statusOf({ status, frame, result }: Props['job']): string {
  if (status === 'done') return result?.wasStopped ? 'Stopped' : 'Trained';
  if (status === 'running') return frame ? 'Training' : 'Starting';
  return { idle: 'Ready', stopped: 'Stopped', failed: 'Failed' }[status];
}

export function TrainingProgress({ job, measure: [name, value], scale = (y) => y }: Props): JSX.Element {
  const { step = 0, steps = 1, curve = [] } = job.frame ?? {};
  return (
    <div class="progress">
      <p class="status" role="status" data-status={job.status}>
        {statusOf(job)}
      </p>
      <progress value={step} max={steps} aria-label="Steps done" />
      <Facts
        facts={[
          ['Step', count(step)],
          [name, value ?? '–'],
        ]}
      />
      <Sparkline
        label={`${name} over the steps`}
        lines={[{ x: curve.map(([x]) => x), y: curve.map(([, y]) => scale(y)) }]}
      />
      <Messages {...job} />
    </div>
  );
}
