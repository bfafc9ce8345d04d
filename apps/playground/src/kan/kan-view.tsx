import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { DownloadModel } from '../parts/download.js';
import { Select } from '../parts/fields.js';
import { count, short } from '../parts/format.js';
import { RunButton } from '../parts/run-button.js';
import { Split } from '../parts/split.js';
import { TrainingProgress } from '../parts/training-progress.js';
import { useJob } from '../shell/use-job.js';
import { useAutoStart, type ViewProps } from '../shell/view.js';
import { FormulaCard } from './formula-card.js';
import { NetworkCard } from './network-card.js';
import { Pruning } from './pruning.js';
import { useInspection } from './use-inspection.js';
import { useLesson } from './use-lesson.js';

const SHAPES = [[], [1], [3], [5], [3, 3]].map((widths) => [widths, widths.join(' and ') || 'None'] as const);
const LENGTHS = [300, 3000, 30_000].map((steps) => [steps, count(steps)] as const);

export function KanView(props: ViewProps): JSX.Element {
  const job = useJob('fitKan', props.isInFront);
  const { lesson, controls } = useLesson(props);
  const [hiddenDims, setHiddenDims] = useState<readonly number[]>(SHAPES[2][0]);
  const [steps, setSteps] = useState(3000);

  const request = useMemo(
    () => (lesson.columns.length > 0 ? { ...lesson, hiddenDims, steps } : undefined),
    [lesson, hiddenDims, steps],
  );
  const start = (from?: Uint8Array): void => request && job.start({ ...request, from });
  useLayoutEffect(job.reset, [request]);
  useAutoStart(props, request, start);

  // For one render after a change of table, the result is still that of the last one.
  const [fitted, setFitted] = useState(request);
  useLayoutEffect(() => setFitted(request), [request]);
  const bytes = fitted === request ? job.result?.bytes : undefined;
  const inspection = useInspection(bytes, lesson.table, props.isInFront);
  const explained = inspection.explaining.result;
  const loss = job.frame?.curve.at(-1)?.[1];

  const stage = (
    <>
      <NetworkCard explanation={(explained ?? job.frame)?.explanation} />
      <FormulaCard {...inspection} />
    </>
  );
  return (
    <Split
      title="Open up a KAN"
      lead="Every edge learns a curve. Prune the faint ones, and read what is left."
      stage={stage}
    >
      {controls}
      <div class="pair">
        <Select<readonly number[]>
          label="Hidden nodes"
          value={hiddenDims}
          options={SHAPES}
          onChange={setHiddenDims}
        />
        <Select label="Steps" value={steps} options={LENGTHS} onChange={setSteps} />
      </div>
      <div class="pair run">
        <RunButton job={job} label="Fit" onStart={request && (() => start())} />
        <DownloadModel bytes={explained?.bytes} />
      </div>
      <TrainingProgress
        job={job}
        measure={['Batch loss', loss === undefined ? undefined : short(loss, 2)]}
        scale={Math.log}
      />
      <fieldset class="group" aria-label="Pruning" disabled={!explained}>
        <Pruning {...inspection} />
        <button type="button" onClick={() => start(explained?.bytes)}>
          Train on from here
        </button>
      </fieldset>
    </Split>
  );
}
