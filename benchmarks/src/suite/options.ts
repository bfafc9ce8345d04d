import { ThalwegError } from '@thalweg/core';
import { type Component, MODES, type Mode, SCALES, type ScaleName } from '../components/component.js';
import { named } from '../components/select.js';
import { CONTENDERS } from '../contenders.js';
import { BACKENDS, type Backend, choiceOf, countOf, labelOf, parseFlags, threadsOf } from './flags.js';

export const USAGE = `Usage: pnpm bench -- [NAME…] [options]

A NAME is a workload (gemm, samplers.hmc), a part of some (ebm, 'kan.*Layer'), memory or startup.
Without a NAME, --package or --all, it runs the default set.

  --package LIST     The workloads of these packages, or headline
  --all              Every workload
  --scale LIST       small, medium, large. Default medium
  --backend LIST     native, wasm. Default both
  --mode LIST        compiled, eager, plain. Default: each workload's first
  --threads N        Default: the cores, at most 8
  --rounds N         Timed rounds of 100 ms. Default 3
  --list             Name what would run, and stop
  --scaling          Check that ten times the batch or steps costs at most twelve times as much
  --save NAME        Keep this run as a baseline
  --baseline NAME    Compare with a saved baseline, or a .json file
  --tolerance PCT    A smaller change is noise. Default 10
  --strict           Exit with 1 if anything is slower or misses a bound`;

const CHECKS = ['memory', 'startup'] as const;
export const CONTENDER_OF = { native: 'thalweg', wasm: 'thalweg-wasm' } as const;

/** One workload in one way. It gives a row for each backend. */
export interface Job {
  readonly component: Component;
  /** None for a headline workload. */
  readonly scale: ScaleName | null;
  readonly mode: Mode;
}

export interface Options {
  readonly jobs: readonly Job[];
  readonly checks: readonly (typeof CHECKS)[number][];
  /** None if the user named none. */
  readonly backends: readonly Backend[] | undefined;
  readonly threads: number;
  readonly rounds: number;
  readonly action: 'time' | 'list' | 'scaling';
  readonly save?: string;
  readonly baseline?: string;
  /** As a fraction. */
  readonly tolerance: number;
  readonly strict: boolean;
}

const [TEXT, LIST, SWITCH] = [
  { type: 'string' },
  { type: 'string', multiple: true },
  { type: 'boolean' },
] as const;
const FLAGS = {
  package: LIST,
  scale: LIST,
  backend: LIST,
  mode: LIST,
  threads: TEXT,
  rounds: TEXT,
  save: TEXT,
  baseline: TEXT,
  tolerance: TEXT,
  all: SWITCH,
  list: SWITCH,
  scaling: SWITCH,
  strict: SWITCH,
} as const;

function choicesOf<Choice extends string>(
  flag: string,
  choices: readonly Choice[],
  given: readonly string[] | undefined,
): Choice[] | undefined {
  return (
    given &&
    [...new Set(given.flatMap((list) => list.split(',')))].map((one) => choiceOf('bench', flag, choices, one))
  );
}

function refuse(problem: string): never {
  throw new ThalwegError(`bench: ${problem}`);
}

export function parseOptions(args: readonly string[], registry: readonly Component[]): Options {
  const { values, positionals } = parseFlags('bench', args, FLAGS);
  const isCheck = (name: string): boolean => (CHECKS as readonly string[]).includes(name);
  // The names of our own contenders stand for their backends.
  const implied = BACKENDS.filter((backend) => positionals.includes(CONTENDER_OF[backend]));
  const names = positionals.filter((name) => !implied.some((backend) => CONTENDER_OF[backend] === name));
  const peer = names.find((name) => Object.hasOwn(CONTENDERS, name));
  if (peer) refuse(`the contender ${peer} runs under pnpm bench:peers.`);
  if (values.all && names.length > 0) refuse(`--all runs every workload, so drop it or ${names[0]}.`);
  const idle = (['save', 'baseline', 'tolerance', 'rounds'] as const).find(
    (flag) => values[flag] !== undefined,
  );
  if (values.scaling && (idle || names.some(isCheck)))
    refuse(
      `--scaling compares each workload with itself, so drop ${idle ? `--${idle}` : names.find(isCheck)}.`,
    );
  if (values.tolerance !== undefined && values.baseline === undefined)
    refuse('--tolerance needs --baseline.');

  const packages = choicesOf('package', [...new Set(registry.map((one) => one.package))], values.package);
  const scales = choicesOf('scale', Object.keys(SCALES) as ScaleName[], values.scale);
  const modes = choicesOf('mode', MODES, values.mode);
  const isDefault = names.length === 0 && !packages && !values.all;
  const wanted =
    names.length > 0
      ? new Set(names.filter((name) => !isCheck(name)).flatMap((name) => named('bench', registry, name)))
      : new Set(registry.filter(({ isMain }) => isMain || !isDefault));
  const jobs = registry
    .filter((one) => wanted.has(one) && (packages?.includes(one.package) ?? true))
    .filter(({ linearIn }) => !values.scaling || linearIn.length > 0)
    .flatMap((component) =>
      // A headline workload has no scale, so to name one leaves it out.
      (component.headline ? (scales ? [] : [null]) : (scales ?? ['medium' as const])).flatMap((scale) =>
        component.modes
          .filter((mode, at) => modes?.includes(mode) ?? at === 0)
          .map((mode) => ({ component, scale, mode })),
      ),
    );
  const checks = CHECKS.filter(
    (name) => names.includes(name) || (isDefault && !values.scaling && !scales && !modes),
  );
  if (jobs.length === 0 && (wanted.size > 0 || checks.length === 0)) {
    refuse(
      'no workload fits all of these filters. A headline workload has no scale, no eager mode and no --scaling; ' +
        '--list --all shows the modes of the others.',
    );
  }
  const backends = [...(values.backend ?? []), ...implied];
  return {
    jobs,
    checks,
    backends: backends.length > 0 ? choicesOf('backend', BACKENDS, backends) : undefined,
    threads: threadsOf('bench', values.threads),
    rounds: countOf('bench', 'rounds', values.rounds ?? 3),
    action: values.list ? 'list' : values.scaling ? 'scaling' : 'time',
    save: values.save === undefined ? undefined : labelOf('bench', 'save', values.save),
    baseline: values.baseline,
    tolerance: countOf('bench', 'tolerance', values.tolerance ?? 10) / 100,
    strict: values.strict ?? false,
  };
}
