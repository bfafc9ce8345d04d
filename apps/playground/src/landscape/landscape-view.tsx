import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { EnergyMap } from '../map/energy-map.js';
import { Axes, Legend } from '../map/legend.js';
import { DownloadModel } from '../parts/download.js';
import { Select } from '../parts/fields.js';
import { count } from '../parts/format.js';
import { RunButton } from '../parts/run-button.js';
import { Split } from '../parts/split.js';
import { TrainingProgress } from '../parts/training-progress.js';
import { useJob } from '../shell/use-job.js';
import { useAutoStart, type ViewProps } from '../shell/view.js';
import type { LandscapeSettings } from '../worker/learn-landscape.js';
import { useScene } from './use-scene.js';

const OBJECTIVES = [
  ['contrastiveDivergence', 'Contrastive divergence'],
  ['noiseContrastiveEstimation', 'Noise-contrastive estimation (no chains)'],
  ['denoisingScoreMatching', 'Denoising score matching (no chains)'],
] as const;

const STARTS = [
  [1, 'One Gaussian'],
  ['auto', 'A mixture'],
] as const;

const LENGTHS = [300, 2000, 20_000, 1_000_000].map((steps) => [steps, count(steps)] as const);

export function LandscapeView(props: ViewProps): JSX.Element {
  const job = useJob('learnLandscape', props.isInFront);
  const { scene, shown, controls, pad } = useScene(props, job.stop);
  const [settings, setSettings] = useState<LandscapeSettings>({
    objective: 'contrastiveDivergence',
    components: 1,
    steps: 2000,
  });
  const bind = <Name extends keyof LandscapeSettings>(name: Name) => ({
    value: settings[name],
    onChange: (value: LandscapeSettings[Name]): void => setSettings({ ...settings, [name]: value }),
  });

  const request = useMemo(() => {
    const { points, names, box } = scene;
    return points.x.length > 0 ? { points, names, box, ...settings } : undefined;
  }, [scene, settings]);
  const start = (): void => request && job.start(request);
  useLayoutEffect(job.reset, [request]);
  useAutoStart(props, request, start);

  const view = job.result ?? job.frame;
  const chains = job.frame?.chains;
  const stage = (
    <>
      <EnergyMap
        label="The learned energy landscape, with the data and the chains"
        box={scene.box}
        energies={view?.energies}
        data={shown}
        chains={chains}
      >
        <Axes {...scene} />
        {pad && shown.x.length === 0 && <p class="invitation">Draw something here</p>}
        {pad}
      </EnergyMap>
      <Legend
        data={`${count(scene.points.x.length)} data points`}
        chains={chains && `${chains.x.length} chains`}
        relief="Energy, low to high"
      />
    </>
  );
  return (
    <Split
      title="Learn a landscape"
      lead="A network digs the energy down under the data, and raises it wherever its chains stray."
      stage={stage}
    >
      {controls}
      <Select label="Objective" options={OBJECTIVES} {...bind('objective')} />
      <div class="pair">
        <Select label="Start from" options={STARTS} {...bind('components')} />
        <Select label="Steps" options={LENGTHS} {...bind('steps')} />
      </div>
      <div class="pair run">
        <RunButton job={job} label="Train" onStart={request && start} />
        <DownloadModel bytes={job.result?.bytes} />
      </div>
      <TrainingProgress
        job={job}
        measure={['Mean log density', view?.logDensity.toFixed(3).replace('-', '−')]}
      />
    </Split>
  );
}
