import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { Legend } from '../map/legend.js';
import { Facts } from '../parts/facts.js';
import { Chips, Slider } from '../parts/fields.js';
import { count } from '../parts/format.js';
import { Messages } from '../parts/messages.js';
import { RunButton } from '../parts/run-button.js';
import { Split } from '../parts/split.js';
import type { Box } from '../plane.js';
import { useJob } from '../shell/use-job.js';
import { useAutoStart, type ViewProps } from '../shell/view.js';
import type { ContenderName } from '../worker/contenders.js';
import type { TargetName } from '../worker/targets.js';
import { LaneCard } from './lane-card.js';

const TARGETS: Readonly<Record<TargetName, string>> = {
  moat: 'Moat',
  wells: 'Four wells',
  banana: 'Banana',
  funnel: 'Funnel',
  ripples: 'Ripples',
};

const CONTENDERS: Readonly<Record<ContenderName, readonly [title: string, about: string]>> = {
  randomWalk: ['Random walk', 'Blind steps, with no gradient'],
  langevin: ['Langevin', 'Downhill plus noise, never rejected'],
  mala: ['MALA', 'Langevin, with a Metropolis test'],
  hmc: ['HMC', '10 leapfrog steps at a time'],
  nuts: ['NUTS', 'Up to 31, until the path turns back'],
  parallelTempering: ['Parallel tempering', 'HMC of 5, at four temperatures'],
};

const STRIDES = [0.125, 0.25, 0.5, 0.7, 1, 1.4, 2, 3].map((stride) => [stride, `× ${stride}`] as const);
const BLANK: { box: Box; energies?: Float32Array } = { box: { x: [0, 1], y: [0, 1] } };

export function SamplersView(props: ViewProps): JSX.Element {
  const job = useJob('compareSamplers', props.isInFront);
  const [target, setTarget] = useState<TargetName>('moat');
  const [stride, setStride] = useState(1);
  const [{ box, energies }, setGround] = useState(BLANK);

  const request = useMemo(() => ({ target, stride }), [target, stride]);
  const start = (): void => job.start(request, { onFrame: (frame) => 'box' in frame && setGround(frame) });
  useLayoutEffect(job.reset, [request]);
  useLayoutEffect(() => setGround(BLANK), [target]);
  useAutoStart(props, request, start);

  const { step = 0, steps = 1, lanes } = job.frame && 'lanes' in job.frame ? job.frame : {};
  const stage = (
    <>
      <div class="lanes">
        {Object.entries(CONTENDERS).map(([name, [title, about]]) => (
          <LaneCard key={name} {...{ title, about, box, energies }} lane={lanes?.[name as ContenderName]} />
        ))}
      </div>
      <Legend chains="Chains" trail="The path of one" relief="Energy, low to high" />
    </>
  );
  return (
    <Split
      title="Compare samplers"
      lead="Six samplers set out from the same spot. Which of them finds the whole distribution?"
      stage={stage}
    >
      <Chips
        label="Landscape"
        value={target}
        options={Object.entries(TARGETS) as [TargetName, string][]}
        onChange={setTarget}
      />
      <Slider label="Step length" value={stride} options={STRIDES} onChange={setStride} />
      <div class="run">
        <RunButton job={job} label="Run" onStart={start} />
      </div>
      <div class="progress">
        <progress value={step} max={steps} aria-label="Steps done" />
        <Facts facts={[['Step', count(step)]]} />
        <Messages {...job} />
      </div>
      <p class="hint">
        <b>Misplaced</b> is the share of all draws so far that would have to move to match the true density,
        on a coarse grid. Steps differ in cost: one of HMC takes ten gradients, and one of MALA takes one.
      </p>
    </Split>
  );
}
