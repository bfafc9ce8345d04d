import type { Table } from '@thalweg/data';
import { barPlot, linePlot, type ReportSection } from '@thalweg/plot';
import type { Kind } from '../kind.js';
import type { FitResult, HistoryRow, Summary } from '../model.js';
import { range, spread } from '../numeric/rows.js';
import { trainingSection } from '../report/sections.js';
import { columnToScore, linesOf } from './lines.js';

const GENERATED_LINES = 128;
const SHOWN_LINES = 24;
const MOST_BARS = 12;
const MOST_REAL_LINES = 20_000;

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { validationRows, bestStep, logZ, logZError } = summary;
  const outcome =
    bestStep > 0
      ? `Its weights are those of step ${bestStep}, which did best on ${validationRows} validation lines.`
      : `On ${validationRows} validation lines no step of training beat its start, where characters are all but independent, so it keeps that.`;
  return {
    text: `A restricted Boltzmann machine with a softmax for each position of a line. ${validationRows > 0 ? outcome : 'There were too few lines to validate it.'}`,
    facts: [
      ['Lines', summary.rows],
      ['Left out as too long', summary.overlongRows],
      ['Left out for their characters', summary.unknownCharacterRows],
      ['Positions', summary.maxLength],
      ['Characters', summary.characters],
      ['log Z', `${logZ.toFixed(3)} ± ${logZError.toFixed(3)}`],
    ],
  };
}

function progressSection(checks: readonly HistoryRow[]): ReportSection {
  const x = checks.map(({ step }) => step);
  const series = (label: string, name: string) => ({ label, x, y: checks.map((row) => row[name]) });
  const axes = { xLabel: 'Step', yLabel: 'Nats for each line' };
  const both = [
    series('training', 'pseudoLogLikelihood'),
    series('validation', 'validationPseudoLogLikelihood'),
  ];
  return {
    heading: 'Training',
    text: 'A higher pseudo-log-likelihood is better. The gap is the free energy of validation lines less that of training lines, and grows as the machine learns its lines by heart.',
    figures: [
      linePlot({ title: 'Pseudo-log-likelihood', ...axes, series: both }),
      linePlot({ title: 'Free-energy gap', ...axes, series: [series('', 'freeEnergyGap')] }),
    ],
  };
}

function lengthFigure(sources: Readonly<Record<string, readonly string[]>>, maxLength: number) {
  const width = Math.ceil(maxLength / MOST_BARS);
  const bins = range(Math.ceil(maxLength / width));
  const series = Object.entries(sources).map(([label, lines]) => {
    const places = lines.map((line) => Math.floor(([...line].length - 1) / width));
    return {
      label,
      values: bins.map((bin) => places.filter((place) => place === bin).length / lines.length),
    };
  });
  const categories = bins.map((bin) =>
    width === 1 ? `${bin + 1}` : `${bin * width + 1} to ${(bin + 1) * width}`,
  );
  return barPlot({ title: 'Lengths', xLabel: 'Share of lines', categories, series });
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  const isLowered = model.settings.model.lowercase === true;
  const real = linesOf(columnToScore('report', table, model.columns[0])).map((line) =>
    (isLowered ? line.toLowerCase() : line).normalize('NFC').trim(),
  );
  const drawn = await model.sample(GENERATED_LINES, { seed: model.seed });
  const [generated, scores, known] = [linesOf(drawn.columns[0]), await model.score(drawn), new Set(real)];
  const copies = generated.filter((line) => known.has(line)).length;
  const rows = generated
    .slice(0, SHOWN_LINES)
    .map((line, i) => [line, scores[i].toFixed(2), known.has(line) ? 'yes' : 'no']);
  const checks = history.filter((row) => 'freeEnergyGap' in row);
  return [
    ...(checks.length > 0 ? [progressSection(checks)] : history.length > 0 ? [trainingSection(history)] : []),
    {
      heading: 'Generated lines',
      text: `The first ${SHOWN_LINES} of ${GENERATED_LINES} draws, of which ${copies} are also in the data.`,
      figures: [lengthFigure({ real: spread(real, MOST_REAL_LINES), generated }, model.summary.maxLength)],
      table: { header: ['Line', 'Log-likelihood', 'In the data'], rows },
    },
  ];
}
