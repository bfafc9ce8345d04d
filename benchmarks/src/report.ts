import { CONTENDERS } from './contenders.js';
import type { Row } from './measure.js';
import { GROWTH_LIMITS, type MemoryResult, SETTLED_STEP } from './memory.js';
import type { Workload } from './workload.js';

export interface Ratio {
  readonly workload: string;
  readonly contender: string;
  readonly peer: string;
  /** The peer's time divided by ours. */
  readonly speedUp: number;
  readonly target: number | null;
}

type Time = 'firstCallMs' | 'medianMs';

/** Effective draws for each millisecond, in the contender's best mode for that time. */
function bestRate(row: Row, time: Time): number {
  return Math.max(...[row, ...(row.slowerModes ?? [])].map((mode) => (mode.effectiveSize ?? 0) / mode[time]));
}

export function ratiosOf({ peers }: Pick<Workload, 'peers'>, rows: readonly Row[]): Ratio[] {
  const rowOf = (name: string): Row | undefined => rows.find(({ contender }) => contender === name);
  return Object.entries(peers).flatMap(([peer, target]) =>
    (CONTENDERS[peer].rivals ?? ['thalweg']).flatMap((contender) => {
      const [ours, theirs] = [rowOf(contender), rowOf(peer)];
      if (!ours || !theirs) return [];
      const { workload } = ours;
      if (ours.effectiveSize === undefined) {
        return { workload, contender, peer, speedUp: theirs.medianMs / ours.medianMs, target };
      }
      const gain = (time: Time): number => bestRate(ours, time) / bestRate(theirs, time);
      return [
        { workload, contender, peer, speedUp: gain('firstCallMs'), target },
        { workload: `${workload}-warm`, contender, peer, speedUp: gain('medianMs'), target: null },
      ];
    }),
  );
}

/** A figure of ours that must not pass `most`. */
export interface Bound {
  readonly workload: string;
  readonly contender: string;
  readonly measure: string;
  readonly value: number;
  readonly most: number;
}

/** Our peak memory over each peer's, and our time over that of the `smaller` run. */
export function boundsOf(
  { peers, mostMemory, scaling }: Pick<Workload, 'peers' | 'mostMemory' | 'scaling'>,
  rows: readonly Row[],
  smaller: readonly Row[],
): Bound[] {
  const bounds: Bound[] = [];
  for (const { workload, contender, peakMb, medianMs } of rows.filter((row) => !(row.contender in peers))) {
    for (const peer of rows.filter((row) => row.contender in peers)) {
      const measure = `peak memory over ${peer.contender}`;
      if (mostMemory)
        bounds.push({ workload, contender, measure, value: peakMb / peer.peakMb, most: mostMemory });
    }
    const small = smaller.find((row) => row.contender === contender);
    if (!scaling || !small) continue;
    bounds.push({
      workload,
      contender,
      measure: `time over ${small.workload}`,
      value: medianMs / small.medianMs,
      most: scaling.mostTime,
    });
  }
  return bounds;
}

/** The first `textColumns` columns are aligned left, and the rest right. */
export function table(lines: readonly string[][], textColumns: number): string {
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const pad = (cell: string, i: number): string =>
    i < textColumns ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return lines.map((line) => `  ${line.map(pad).join('  ')}`.trimEnd()).join('\n');
}

const milliseconds = (ms: number): string => ms.toFixed(ms < 10 ? 2 : ms < 100 ? 1 : 0);

export function formatRows(rows: readonly Row[]): string {
  const line = (row: Row, name: string): string[] => [
    name,
    row.mode,
    String(row.threads),
    row.coresUsed.toFixed(1),
    milliseconds(row.medianMs),
    row.quartilesMs.map(milliseconds).join('–'),
    milliseconds(row.firstCallMs),
    Number.isNaN(row.peakMb) ? '' : row.peakMb.toFixed(0),
    row.effectiveSize?.toFixed(0) ?? '',
  ];
  const lines = rows.flatMap((row) => [
    line(row, row.contender),
    ...(row.slowerModes ?? []).map((slower) => line(slower, '')),
  ]);
  return table(
    [
      [
        'contender',
        'mode',
        'threads',
        'cores used',
        'median ms',
        'quartiles',
        'first call ms',
        'peak MB',
        rows[0]?.effectiveSize === undefined ? '' : 'ESS',
      ],
      ...lines,
    ],
    2,
  );
}

export function formatRatios(ratios: readonly Ratio[]): string {
  const lines = ratios.map(({ workload, contender, peer, speedUp, target }) => [
    workload,
    contender,
    peer,
    `${speedUp.toFixed(2)}×`,
    ...(target === null ? ['', ''] : [`${Number(target.toFixed(2))}×`, speedUp >= target ? 'met' : 'MISSED']),
  ]);
  return table([['workload', 'ours', 'peer', 'speed-up', 'target', ''], ...lines], 3);
}

export function formatBounds(bounds: readonly Bound[]): string {
  const lines = bounds.map(({ workload, contender, measure, value, most }) => [
    workload,
    contender,
    measure,
    `${value.toFixed(2)}×`,
    `${most}×`,
    value <= most ? 'met' : 'MISSED',
  ]);
  return table([['workload', 'ours', 'measure', 'ratio', 'at most', ''], ...lines], 3);
}

export function formatMemory({ contender, samples, flat }: MemoryResult): string {
  const { rssMb, heapMb } = GROWTH_LIMITS;
  const limits = `from step ${SETTLED_STEP}, at most +${rssMb} MB RSS, +${heapMb} MB heap and no more tensors`;
  const lines = [
    ['step', ...samples.map((sample) => String(sample.step))],
    ['RSS MB', ...samples.map((sample) => sample.rssMb.toFixed(1))],
    ['heap MB', ...samples.map((sample) => sample.heapMb.toFixed(1))],
    ['tensors', ...samples.map((sample) => String(sample.tensors))],
  ];
  return `memory on ${contender}: ${flat ? 'flat' : 'NOT FLAT'} (${limits})\n${table(lines, 1)}`;
}
