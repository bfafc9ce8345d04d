import type { JSX } from 'preact';
import { Facts } from '../parts/facts.js';
import { Slider } from '../parts/fields.js';
import { count, metricFacts } from '../parts/format.js';
import { Messages } from '../parts/messages.js';
import type { Inspection } from './use-inspection.js';

const THRESHOLDS = [0, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4].map(
  (threshold) => [threshold, threshold === 0 ? 'none' : `under ${threshold}`] as const,
);

export function Pruning({ threshold, setThreshold, explaining }: Inspection): JSX.Element {
  const { result } = explaining;
  return (
    <>
      <Slider
        label="Prune edges by attribution"
        value={threshold}
        options={THRESHOLDS}
        onChange={setThreshold}
      />
      <div aria-live="polite">
        <Facts facts={[['Edges', result ? count(result.edges) : '–'], ...metricFacts(result?.metrics)]} />
      </div>
      {result?.metrics && <p class="hint">On the whole table, with any rows that it learned from.</p>}
      <Messages {...explaining} />
    </>
  );
}
