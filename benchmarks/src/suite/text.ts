// What the suite prints, a line at a time as it goes.
import type { Component } from '../components/component.js';
import { conditionsOf, type Header, type Results } from './results.js';
import type { Growth } from './scaling.js';
import type { Startup } from './startup.js';
import { formatBytes, formatChange, formatTime } from './units.js';

/** A workload, its scale, its mode and its contender. */
export type Subject = readonly [name: string, scale: string | null, mode: string, contender: string];

function line([name, scale, mode, contender]: Subject, figures: readonly string[], remark = ''): string {
  const subject = [name.padEnd(40), (scale ?? '').padEnd(6), mode.padEnd(8), contender.padEnd(12)].join(' ');
  return `${subject}${figures.map((figure) => figure.padStart(11)).join('')}  ${remark}`.trimEnd();
}

const SUBJECT: Subject = ['workload', 'scale', 'mode', 'contender'];
export const ROW_HEADING = line(SUBJECT, ['median', 'spread', 'first call', 'peak MB']);
export const GROWTH_HEADING = line(SUBJECT, ['10× the', 'time', 'becomes', 'memory', 'becomes']);

export function formatHeader(header: Header): string {
  const { version, commit, machine } = header;
  const load = machine.loadAtStart.toFixed(1);
  const busy = machine.loadAtStart >= machine.cores ? ', which is too busy for sound times' : '';
  return `Thalweg ${version}${commit ? ` (${commit})` : ''} on ${conditionsOf(header)}, Node ${machine.node}, load ${load}${busy}`;
}

/** Half the distance between the quartiles, as a share of the median. */
export function formatSpread({ medianMs, quartilesMs: [low, high] }: Results['rows'][number]): string {
  return `±${((50 * (high - low)) / medianMs).toFixed(0)}%`;
}

export function formatRow(row: Results['rows'][number]): string {
  const { workload, scale, mode, contender, medianMs, firstCallMs, peakMb, change } = row;
  const figures = [formatTime(medianMs), formatSpread(row), formatTime(firstCallMs), peakMb.toFixed(0)];
  const remark =
    change &&
    `${formatChange(change.ratio)} ${change.verdict === 'same' ? '' : change.verdict.toUpperCase()}`;
  return line([workload, scale, mode, contender], figures, remark);
}

export function formatGrowth(subject: Subject, part: string, { timesMs, bytes, isMet }: Growth): string {
  const pair = ([small, large]: readonly number[], format: (value: number) => string): string[] => [
    format(small),
    `${(large / small).toFixed(1)}×`,
  ];
  const figures = [part, ...pair(timesMs, formatTime), ...(bytes ? pair(bytes, formatBytes) : ['', ''])];
  return line(subject, figures, isMet ? 'met' : 'MISSED');
}

export function formatStartup({ medianMs, nodeMs, mostMs }: Startup): string {
  const verdict = medianMs < mostMs ? 'met' : 'MISSED';
  return `thalweg --help takes ${formatTime(medianMs)}, and Node alone ${formatTime(nodeMs)}. Under ${mostMs} ms: ${verdict}.`;
}

export function formatComparison({ baseline, rows }: Results): string | undefined {
  if (!baseline) return undefined;
  const count = (verdict?: string): number => rows.filter(({ change }) => change?.verdict === verdict).length;
  return (
    `Against ${baseline.name}: ${count('slower')} slower, ${count('faster')} faster, ${count('same')} within noise, ` +
    `${count()} new.${baseline.warning ? ` ${baseline.warning}` : ''}`
  );
}

export function formatList(components: readonly Component[]): string {
  const lines = components.flatMap(({ name, family, work, modes, headline }, at) => {
    if (headline) return `${name.padEnd(24)}${work}`;
    const isFirst = family !== components[at - 1]?.family;
    return [...(isFirst ? [`\n${family} (${modes.join(' or ')}): ${work}`] : []), `  ${name}`];
  });
  return lines.join('\n').trimStart();
}
