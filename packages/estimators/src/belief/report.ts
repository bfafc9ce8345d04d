import { ThalwegError } from '@thalweg/core';
import { mean } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { linePlot, type ReportSection } from '@thalweg/plot';
import type { Kind } from '../kind.js';
import type { FitResult, HistoryRow, Summary } from '../model.js';
import { readModelFile } from '../model-file.js';
import { comparisonSections, GENERATED_ROWS, IMAGES, imageSection, pixelColumns } from '../rbm/report.js';
import { supervisedSections } from '../supervised/report.js';
import { counted } from '../table/columns.js';
import { readTableNetwork, widthsOf } from './model.js';

/** The parts of the loss that a history can have. */
const TERMS = {
  contrast: 'Free energy of real rows less that of the chains',
  labelLoss: "The label's cross-entropy",
  wakeLoss: 'Awake: the cost of the way down',
  sleepLoss: 'Asleep: the cost of the way up',
  reconstructionLoss: 'Cost of reconstruction',
};

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { rows, validationRows, visibleUnits, classes, bestStep, logZ, logZError, validationAccuracy } =
    summary;
  const widths = widthsOf(summary);
  const title = widths.length > 1 ? 'A deep belief network' : 'A restricted Boltzmann machine';
  const job = classes ? `, with a label of ${classes} classes` : '';
  const outcome =
    validationRows > 0
      ? `Its weights are those of step ${bestStep}, which did best on ${counted(validationRows, 'validation row')}.`
      : 'No rows were held out, so nothing here shows how it does on new ones.';
  const facts: ReturnType<Kind['describe']>['facts'] = [
    ['Rows', rows],
    ['Visible units', visibleUnits],
    ['Hidden units', widths.join(', ')],
    ['log Z of the top', `${logZ.toFixed(3)} ${logZError > 0 ? `± ${logZError.toFixed(3)}` : '(exact)'}`],
  ];
  if (validationAccuracy !== undefined)
    facts.push(['Validation accuracy', Number(validationAccuracy.toPrecision(4))]);
  return { text: `${title}${job}. ${outcome}`, facts };
}

function lossSection(history: readonly HistoryRow[], hasLabel: boolean): ReportSection {
  const phases = [...new Set(history.map(({ phase }) => phase))];
  const reach = Math.ceil(history.length / 200);
  const figure = (name: string, title: string, smoothing: number) => {
    const series = phases.flatMap((phase) => {
      const rows = history.filter((row) => row.phase === phase && name in row);
      const values = rows.map((row) => row[name]);
      const y = values.map((_, i) => mean(values.slice(Math.max(0, i - smoothing), i + smoothing + 1)));
      return rows.length > 0 ? [{ label: `phase ${phase}`, x: rows.map(({ step }) => step), y }] : [];
    });
    return series.length > 0
      ? [linePlot({ title, xLabel: 'Step', yLabel: 'Nats for each row', series })]
      : [];
  };
  const held = hasLabel ? 'Cross-entropy of the validation rows' : 'Bound on −log p of the validation rows';
  return {
    heading: 'Loss',
    text: 'Each layer learns in a phase of its own, and any fine-tuning comes last. The terms of the loss are running means over batches.',
    figures: [
      ...Object.entries(TERMS).flatMap(([name, title]) => figure(name, title, reach)),
      ...figure('validationLoss', held, 0),
    ],
  };
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  if (table.rowCount === 0)
    throw new ThalwegError('report: the table has no rows. Pass the one that was fitted.');
  const { coding, means, label, network: restored } = readTableNetwork(readModelFile(model.save(), 'report'));
  using network = restored;
  const { parameters } = network.layers[0]?.up ?? network.top;
  const machine = { parameters, reconstruct: network.reconstruct };
  const names = pixelColumns(coding);
  const generated = await model.sample(names ? IMAGES : GENERATED_ROWS, { seed: model.seed });
  return [
    ...(history.length > 0 ? [lossSection(history, label !== undefined)] : []),
    ...(label ? await supervisedSections({ model, history: [] }, table) : []),
    ...(names
      ? [imageSection({ coding, means, machine }, names, table, generated)]
      : comparisonSections(table, generated)),
  ];
}
