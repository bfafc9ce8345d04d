import { formatBytes, formatChange, formatTime } from '../suite/units.js';
import { diff, METRICS, type Metric } from './diff.js';
import type { SavedProfile } from './saved.js';
import type { Cost, Operation } from './tally.js';

const WIDEST_NAME = 110;

/** Figures in columns of one width, and last the name, which may be long. */
function line(figures: readonly string[], name: string): string {
  const shown = name.length > WIDEST_NAME ? `${name.slice(0, WIDEST_NAME - 1)}…` : name;
  return `${figures.map((figure) => figure.padStart(10)).join('')}  ${shown}`;
}

function labelOf({ kind, name }: Pick<Operation, 'kind' | 'name'>): string {
  return kind === 'inherited' ? `${name} (inherited)` : name;
}

export function formatProfile(profile: SavedProfile, top: number): string {
  const { title, medianMs, firstCallMs, peakBytes, calls, operations, plans } = profile;
  const totalMs = operations.reduce((sum, { ms }) => sum + ms, 0);
  const costLine = ({ ms, count, bytes }: Cost, name: string): string =>
    line(
      [
        formatTime(ms),
        `${((100 * ms) / totalMs).toFixed(1)}%`,
        String(count),
        bytes ? formatBytes(bytes) : '',
      ],
      name,
    );
  const section = (heading: string, lines: readonly string[]): string =>
    [heading, line(['time', 'share', 'runs', 'written'], 'operation'), ...lines].join('\n');
  const ranking = (heading: string, ranked: readonly Operation[]): string =>
    ranked.length === 0
      ? `${heading}: none`
      : section(
          heading,
          ranked.map((operation) => costLine(operation, labelOf(operation))),
        );

  const writers = operations.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  return [
    `${title}\nA call takes ${formatTime(medianMs)}, and the first took ${formatTime(firstCallMs)}. Tensors and plans ` +
      `hold at most ${formatBytes(peakBytes)}.\nThe figures below are medians of ${calls} calls, and add up to ` +
      `${formatTime(totalMs)}.`,
    ranking('Most time', operations.slice(0, top)),
    ranking('Most memory written', writers.slice(0, top)),
    ranking(
      'Kernels that fell back to inherited code',
      operations.filter(({ kind }) => kind === 'inherited'),
    ),
    ...plans
      .map((plan, at) => ({ plan, at }))
      .filter(({ plan }) => plan.ms >= totalMs / 20)
      .map(({ plan, at }) =>
        section(
          `Plan ${at + 1} of ${plans.length}: ${formatTime(plan.ms)}, run ${plan.count}×, with an arena of ${formatBytes(plan.arenaBytes)}`,
          plan.lines.map((one) => costLine(one, one.text)),
        ),
      ),
  ].join('\n\n');
}

export function formatDiff(before: SavedProfile, after: SavedProfile, metric: Metric, top: number): string {
  const format = metric === 'time' ? formatTime : formatBytes;
  const field = METRICS[metric];
  const lines = diff(before, after, metric)
    .filter(({ change }) => change !== 0)
    .slice(0, top)
    .map(({ before: old, after: now, change, ...operation }) => {
      const sides = [old, now].map((side) => (side ? format(side[field]) : ''));
      const status = !now ? 'dropped' : !old?.[field] ? 'new' : formatChange(now[field] / old[field]);
      const signed = `${change < 0 ? '−' : '+'}${format(Math.abs(change))}`;
      return line(
        [...sides, signed, status, String(old?.count ?? ''), String(now?.count ?? '')],
        labelOf(operation),
      );
    });
  return [
    `A: ${before.title}\nB: ${after.title}`,
    `A call: ${formatTime(before.medianMs)} → ${formatTime(after.medianMs)} (${formatChange(after.medianMs / before.medianMs)}). ` +
      `Most held: ${formatBytes(before.peakBytes)} → ${formatBytes(after.peakBytes)}.\n`,
    ...(lines.length > 0
      ? [line(['A', 'B', 'B − A', '', 'runs in A', 'in B'], 'operation'), ...lines]
      : [`No operation differs in ${metric}.`]),
  ].join('\n');
}
