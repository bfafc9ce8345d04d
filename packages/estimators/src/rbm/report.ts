import * as tf from '@tensorflow/tfjs-core';
import { biasPlot, type Rbm, weightPlot } from '@thalweg/boltzmann';
import { ThalwegError } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { imagePlot, linePlot, type ReportSection } from '@thalweg/plot';
import type { Kind } from '../kind.js';
import type { FitResult, HistoryRow, Summary } from '../model.js';
import { readModelFile } from '../model-file.js';
import { range, spread } from '../numeric/rows.js';
import { informativePairs, variablesOf } from '../report/axes.js';
import { categorySection } from '../report/categories.js';
import { comparisonSection, trainingSection } from '../report/sections.js';
import { requireColumn } from '../table/columns.js';
import { isChoice } from '../table/fields.js';
import { readCells, valueAt, visibleRows } from './cells.js';
import type { Coding, Slot } from './coding.js';
import { readTableRbm, type TableRbm } from './estimator.js';

export const IMAGES = 64;
export const GENERATED_ROWS = 1024;
/** Pairs of columns are compared among the first of them. */
const MOST_COMPARED = 24;
const LEAST_PIXELS = 16;

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { rows, validationRows, visibleUnits, hiddenUnits, bestStep, logZ, logZError } = summary;
  const choice =
    validationRows > 0
      ? ` The weights are those of step ${bestStep}, which did best on ${validationRows} validation rows.`
      : '';
  return {
    text: `A restricted Boltzmann machine.${choice}`,
    facts: [
      ['Rows', rows],
      ['Visible units', visibleUnits],
      ['Hidden units', hiddenUnits],
      ['log Z', `${logZ.toFixed(3)} ${logZError > 0 ? `± ${logZError.toFixed(3)}` : '(exact)'}`],
    ],
  };
}

function lossSection(history: readonly HistoryRow[]): ReportSection {
  const checks = history.filter((row) => 'trainingLoss' in row);
  const line = (label: string, name: string) => ({
    label,
    x: checks.map(({ step }) => step),
    y: checks.map((row) => -row[name]),
  });
  const series = [line('training', 'trainingLoss'), line('validation', 'validationLoss')];
  const likelihood = linePlot({
    title: 'Log-likelihood of the visible units',
    xLabel: 'Step',
    yLabel: 'Nats for each row',
    series,
  });
  return {
    heading: 'Loss',
    text: 'The loss is the free energy of real rows less that of the chains, plus the penalties. It is not a likelihood.',
    figures: [...(trainingSection(history).figures ?? []), ...(checks.length > 0 ? [likelihood] : [])],
  };
}

/** The columns that make a square image: numbers that are named alike but for their digits, less at most a last one. */
export function pixelColumns({ layout }: Coding): string[] | undefined {
  const groups = new Map<string, string[]>();
  for (const { name } of layout.fields.filter(({ type }) => type === 'number')) {
    const stem = name.replace(/\d+/g, '');
    groups
      .set(stem, groups.get(stem) ?? [])
      .get(stem)
      ?.push(name);
  }
  const [names = []] = [...groups.values()].sort((a, b) => b.length - a.length);
  const size = Math.floor(Math.sqrt(names.length)) ** 2;
  return size >= LEAST_PIXELS && names.length - size <= 1 ? names.slice(0, size) : undefined;
}

/** The middle of each class of a slot, or the two ends of a single unit. */
function levelsOf(slot: Slot): number[] {
  const at = (units: number[]): number => Number(valueAt(units, 0, { ...slot, start: 0 }, 0.5));
  return slot.size === 1
    ? [at([0]), at([1])]
    : range(slot.size).map((k) => at(range(slot.size).map((j) => Number(j === k))));
}

export function imageSection(
  {
    coding,
    machine,
    means,
  }: Pick<TableRbm, 'coding' | 'means'> & { machine: Pick<Rbm, 'reconstruct' | 'parameters'> },
  names: readonly string[],
  table: Table,
  generated: Table,
): ReportSection {
  const side = Math.sqrt(names.length);
  const shape = [side, side] as const;
  const pixels = names.map((name) => {
    const slot = coding.slots.find(({ field }) => field.name === name);
    const field = coding.layout.fields.find((each) => each.name === name);
    return slot
      ? { slot, levels: levelsOf(slot) }
      : { levels: [Number(field && isChoice(field) && field.levels[0])] };
  });
  const shadesOf = (source: Table, rows: readonly number[]): number[][] => {
    const columns = names.map((name) => requireColumn('report', source, name).values);
    return rows.map((row) => columns.map((values) => Number(values[row] ?? Number.NaN)));
  };
  const meanImage = (units: number[]): number[] =>
    pixels.map(({ slot, levels }) => {
      if (!slot) return levels[0];
      if (slot.size === 1) return levels[0] + units[slot.start] * (levels[1] - levels[0]);
      return sum(levels.map((level, k) => level * units[slot.start + k]));
    });
  // For a softmax group, how far a hidden unit favours its upper half over its lower.
  const filterImage = (weights: number[]): number[] =>
    pixels.map(({ slot }) => {
      if (!slot || slot.size === 1) return slot ? weights[slot.start] : 0;
      return (
        sum(range(slot.size).map((k) => Math.sign(2 * k + 1 - slot.size) * weights[slot.start + k])) /
        Math.floor(slot.size / 2)
      );
    });

  const rows = spread(range(table.rowCount), IMAGES / 2);
  const [rebuilt, filters] = tf.tidy(() => {
    const v = visibleRows(coding, readCells('report', coding, table), rows, means);
    return [machine.reconstruct(v), tf.transpose(machine.parameters.weight)].map(
      (x) => x.arraySync() as number[][],
    );
  });
  const pairs = shadesOf(table, rows).flatMap((image, i) => [image, meanImage(rebuilt[i])]);
  return {
    heading: 'Images',
    text: `The columns from ${names[0]} to ${names.at(-1)}, as images of ${side} × ${side}.`,
    figures: [
      imagePlot({ title: 'Samples', images: shadesOf(generated, range(IMAGES)), shape }),
      imagePlot({ title: 'Real rows, each beside its reconstruction', images: pairs, shape, perRow: 8 }),
      imagePlot({
        title: 'Weights of the first hidden units',
        images: filters.slice(0, IMAGES).map(filterImage),
        shape,
        scale: 'signed',
      }),
    ],
  };
}

/** The rows of `table` beside generated ones. */
export function comparisonSections(table: Table, generated: Table): ReportSection[] {
  const { axes, groupings } = variablesOf(table, {
    ...generated,
    columns: generated.columns.slice(0, MOST_COMPARED),
  });
  const pairs = informativePairs(axes);
  return [
    ...(axes.length > 0 ? [comparisonSection(axes, pairs)] : []),
    ...(groupings.length > 0 ? [categorySection(groupings, axes, pairs)] : []),
  ];
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  if (table.rowCount === 0)
    throw new ThalwegError('report: the table has no rows. Pass the one that was fitted.');
  const fitted = readTableRbm(readModelFile(model.save(), 'report'));
  using machine = fitted.machine;
  const names = pixelColumns(fitted.coding);
  const generated = await model.sample(names ? IMAGES : GENERATED_ROWS, { seed: model.seed });
  const strips = {
    title: 'Weights: a strip for each hidden unit',
    shape: [1, machine.visible.size],
  } as const;
  return [
    ...(history.length > 0 ? [lossSection(history)] : []),
    ...(names ? [imageSection(fitted, names, table, generated)] : comparisonSections(table, generated)),
    { heading: 'Parameters', figures: [...(names ? [] : [weightPlot(machine, strips)]), biasPlot(machine)] },
  ];
}
