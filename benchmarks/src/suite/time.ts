import { MODES, type Mode, SCALES, type ScaleName } from '../components/component.js';
import { type Row as Measured, measure } from '../measure.js';
import type { Workload } from '../workload.js';
import type { Backend } from './flags.js';
import { CONTENDER_OF, type Job } from './options.js';

export interface Row extends Omit<Measured, 'mode' | 'slowerModes' | 'effectiveSize'> {
  readonly package: string;
  readonly family: string;
  readonly work: string;
  readonly scale: ScaleName | null;
  readonly mode: Mode;
}

export interface Timing {
  readonly backends: readonly Backend[];
  readonly threads: number;
  readonly rounds: number;
}

/** Shorter than for the peers, whose compilers and threads take longer to settle. */
const PACE = { warmUpMs: 200, roundMs: 100, pauseMs: 5 } as const;

function workloadOf({ component: { headline, work }, scale, mode }: Job): Workload {
  // The variants check a workload against its peers, with a process for each.
  if (headline) return { ...headline, variants: undefined };
  const settings = { ...SCALES[scale as ScaleName], modeIndex: MODES.indexOf(mode) };
  return { work, peers: {}, settings, inputs: () => ({}), agree: {}, prepare: () => ({ run: () => ({}) }) };
}

/** Times a job in a fresh process for each backend, in turns. One that uses no backend runs once. */
export async function timeJob(job: Job, { backends, threads, rounds }: Timing): Promise<Row[]> {
  const { component, scale, mode } = job;
  const contenders = backends
    .slice(0, mode === 'plain' ? 1 : undefined)
    .map((backend) => CONTENDER_OF[backend]);
  const driver = component.headline ? undefined : 'dist/suite/worker.js';
  const rows = await measure(component.name, workloadOf(job), {
    ...PACE,
    contenders,
    threads,
    rounds,
    driver,
  });
  const { family, work } = component;
  return rows.map(({ slowerModes: _, effectiveSize: __, ...row }) => ({
    ...row,
    package: component.package,
    family,
    work,
    scale,
    mode,
  }));
}
