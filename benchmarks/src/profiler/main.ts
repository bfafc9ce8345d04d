import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { init } from '@thalweg/tensor';
import { type Component, SCALES, type ScaleName } from '../components/component.js';
import { loadComponent, loadRegistry } from '../components/registry.js';
import { withFolder } from '../components/run.js';
import { named } from '../components/select.js';
import { BACKENDS, choiceOf, command, countOf, labelOf, parseFlags, threadsOf } from '../suite/flags.js';
import { resultPath } from '../suite/json-file.js';
import { callableComponent } from './callable.js';
import { METRICS, type Metric } from './diff.js';
import { profile } from './profile.js';
import { PROFILE_FORMAT, readProfile, saveProfile } from './saved.js';
import { formatDiff, formatProfile } from './text.js';

const USAGE = `Usage: pnpm bench:profile run WORKLOAD|FILE:EXPORT [options]
       pnpm bench:profile diff A B [--metric time|memory] [--top N]

  --scale NAME     small, medium or large. Default medium
  --mode NAME      compiled or eager. Default: the workload's first
  --backend NAME   native or wasm. Default: native, if it was built
  --threads N      Default: the cores, at most 8
  --calls N        How many to profile. Default: those of half a second
  --top N          Lines in each ranking. Default 15
  --label NAME     The folder under results/profiles, by which diff finds it. Default latest`;

const TEXT = { type: 'string' } as const;
const PROFILES = resultPath('profiles');
/** pnpm runs a script at the top of the workspace. */
const HERE = process.env.INIT_CWD ?? process.cwd();

async function find(name: string): Promise<Component> {
  if (name.includes(':')) return callableComponent(name, HERE);
  const exact = await loadComponent(name);
  if (exact) return exact;
  const found = named('profile', await loadRegistry(), name);
  if (found.length === 1) return found[0];
  const names = found.map((component) => component.name);
  throw new ThalwegError(`profile: "${name}" fits ${found.length} workloads. Name one: ${names.join(', ')}.`);
}

async function run(args: string[]): Promise<void> {
  const flags = {
    scale: TEXT,
    mode: TEXT,
    backend: TEXT,
    threads: TEXT,
    calls: TEXT,
    top: TEXT,
    label: TEXT,
  };
  const { values, positionals } = parseFlags('profile', args, flags);
  if (positionals.length !== 1) {
    throw new ThalwegError(
      `profile: run takes one workload or FILE:EXPORT, got ${positionals.length}.\n${USAGE}`,
    );
  }
  const scale = choiceOf('profile', 'scale', Object.keys(SCALES) as ScaleName[], values.scale ?? 'medium');
  const calls = values.calls === undefined ? undefined : countOf('profile', 'calls', values.calls);
  const top = countOf('profile', 'top', values.top ?? 15);
  const label = labelOf('profile', 'label', values.label ?? 'latest');
  const { backend, instructionSet, threads } = await init({
    backend:
      values.backend === undefined ? undefined : choiceOf('profile', 'backend', BACKENDS, values.backend),
    threads: threadsOf('profile', values.threads),
  });
  const { name, modes, headline, prepare } = await find(positionals[0]);
  const mode = choiceOf(`profile ${name}`, 'mode', modes, values.mode ?? modes[0]);
  if (headline && values.scale) throw new ThalwegError(`profile: ${name} has one size. Drop --scale.`);

  const result = await withFolder(async (folder) =>
    profile(await prepare({ scale: SCALES[scale], mode, folder }), { calls }),
  );
  const how = [...(headline ? [] : [scale]), mode, `${backend} (${instructionSet})`, `threads: ${threads}`];
  const saved = { format: PROFILE_FORMAT, title: `${name}: ${how.join(', ')}`, ...result.profile };
  saveProfile(join(PROFILES, label), saved, result.last);
  console.log(
    `${formatProfile(saved, top)}\n\nWrote profile.json and trace.json in ${join(PROFILES, label)}`,
  );
}

function compare(args: string[]): void {
  const { values, positionals } = parseFlags('profile', args, { metric: TEXT, top: TEXT });
  if (positionals.length !== 2) {
    throw new ThalwegError(`profile: diff takes two profiles, got ${positionals.length}.\n${USAGE}`);
  }
  const metric = choiceOf('profile', 'metric', Object.keys(METRICS) as Metric[], values.metric ?? 'time');
  const [before, after] = positionals.map((name) =>
    readProfile(existsSync(join(PROFILES, name)) ? join(PROFILES, name) : resolve(HERE, name)),
  );
  console.log(formatDiff(before, after, metric, countOf('profile', 'top', values.top ?? 15)));
}

await command(async (given) => {
  const [action, ...args] = given.filter((arg) => arg !== '--');
  if (given.includes('--help')) console.log(USAGE);
  else if (action === 'run') await run(args);
  else if (action === 'diff') compare(args);
  else throw new ThalwegError(`profile: expected run or diff, got ${action ?? 'nothing'}.\n${USAGE}`);
  return true;
});
