import { mean } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';
import { histogramPlot, linePlot, type ReportSection, scatterPlot } from '@thalweg/plot';
import type { Kind } from '../kind.js';
import type { FitResult, HistoryRow, Summary } from '../model.js';
import { range } from '../numeric/rows.js';
import { counted, requireColumn } from '../table/columns.js';
import { DAY } from '../table/fields.js';
import { countLabels, labelAt, labelIndices } from './labels.js';

const MOST_ROWS = 20_000;
const MOST_CLASSES = 20;

const HELD_OUT_FACTS = {
  validationAccuracy: 'Validation accuracy',
  validationLogLoss: 'Validation log loss',
  validationRmse: 'Validation RMSE',
  validationR2: 'Validation R²',
};

/** `choice` says how the weights were chosen, if not as the best step's. */
export function describeSupervised(
  title: string,
  summary: Summary,
  choice?: string,
): ReturnType<Kind['describe']> {
  const { rows, validationRows, inputs, classes, parameters, bestStep } = summary;
  const job = classes ? `tells ${classes} classes apart` : 'predicts a quantity';
  const outcome =
    validationRows > 0
      ? `Its weights are those of step ${bestStep}, which did best on ${counted(validationRows, 'validation row')}.`
      : 'No rows were held out, so nothing here shows how it does on new ones.';
  const measured = Object.entries(HELD_OUT_FACTS)
    .filter(([name]) => name in summary)
    .map(([name, label]): [string, number] => [label, Number(summary[name].toPrecision(4))]);
  return {
    text: `${title} that ${job}. ${choice ?? outcome}`,
    facts: [['Rows', rows], ['Inputs', inputs], ['Parameters', parameters], ...measured],
  };
}

function lossSection(history: readonly HistoryRow[], hasClasses: boolean): ReportSection {
  const losses = history.map(({ loss }) => loss);
  const reach = Math.ceil(history.length / 100);
  const smooth = losses.map((_, i) => mean(losses.slice(Math.max(0, i - reach), i + reach + 1)));
  const checks = history.filter((row) => 'validationLoss' in row);
  const series = [
    { label: 'training', x: history.map(({ step }) => step), y: smooth },
    { label: 'validation', x: checks.map(({ step }) => step), y: checks.map((row) => row.validationLoss) },
  ].filter(({ x }) => x.length > 0);
  const yLabel = hasClasses ? 'Cross-entropy, in nats' : 'Squared error over variance';
  return {
    heading: 'Loss',
    text: 'The training loss is a running mean over batches.',
    figures: [linePlot({ title: 'Loss', xLabel: 'Step', yLabel, series })],
  };
}

function errorSection(actual: Column, predicted: Column): ReportSection {
  const unit = actual.type === 'date' ? DAY : 1;
  const rows = range(actual.values.length).filter((row) => Number.isFinite(actual.values[row]));
  const [x, y] = [actual, predicted].map(({ values }) => rows.map((row) => (values[row] as number) / unit));
  const name = actual.type === 'date' ? `${actual.name}, in days since 1970` : actual.name;
  const errors = y.map((value, i) => value - x[i]);
  return {
    heading: 'Errors',
    figures: [
      scatterPlot({
        title: 'Predicted against actual',
        xLabel: name,
        yLabel: 'Prediction',
        series: [{ label: '', x, y }],
      }),
      scatterPlot({
        title: 'Error against prediction',
        xLabel: 'Prediction',
        yLabel: 'Predicted less actual',
        series: [{ label: '', x: y, y: errors }],
      }),
      histogramPlot({
        title: 'Errors',
        xLabel: 'Predicted less actual',
        series: [{ label: '', values: errors }],
      }),
    ],
  };
}

function confusionSection(actual: Column, predicted: Column): ReportSection {
  const rows = range(actual.values.length).filter((row) => labelAt(actual, row) !== null);
  const counts = countLabels(actual, rows);
  const shown = counts.slice(0, MOST_CLASSES).sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
  const labels = shown.map(([label]) => label);
  const [truths, guesses] = [actual, predicted].map((column) => labelIndices(column, labels));
  const cells = labels.map(() => labels.map(() => 0));
  for (const row of rows) if (truths[row] >= 0 && guesses[row] >= 0) cells[truths[row]][guesses[row]]++;
  const cut =
    counts.length > labels.length ? ` It shows the ${labels.length} commonest of ${counts.length}.` : '';
  return {
    heading: 'Confusion',
    text: `A line for each actual class, and a column for each predicted one.${cut}`,
    table: {
      header: [actual.name, ...labels, 'Recall'],
      rows: shown.map(([label, count], i) => [label, ...cells[i], (cells[i][i] / count).toFixed(3)]),
    },
  };
}

/** At most `most` rows, evenly spread. */
export function thinnedTable(table: Table, most = MOST_ROWS): Table {
  const stride = Math.ceil(table.rowCount / most);
  if (stride <= 1) return table;
  const columns = table.columns.map(
    (column) => ({ ...column, values: column.values.filter((_, row) => row % stride === 0) }) as Column,
  );
  return { rowCount: columns[0].values.length, columns };
}

/** The loss, the metrics on `table`, and where the predictions go wrong. */
export async function supervisedSections(
  { model, history }: FitResult,
  whole: Table,
): Promise<ReportSection[]> {
  const table = thinnedTable(whole);
  const actual = requireColumn('report', table, model.target as string);
  const hasClasses = 'classes' in model.summary;
  const { rows, ...metrics } = await model.evaluate(table);
  const [predicted] = (await model.predict(table)).columns;
  return [
    ...(history.length > 0 ? [lossSection(history, hasClasses)] : []),
    {
      heading: `Predicting ${actual.name}`,
      text: `This and what follows is on ${rows} rows of the table. Rows that it was trained on flatter a model: evaluate it on new ones.`,
      table: { header: ['Metric', 'Value'], rows: Object.entries(metrics) },
    },
    hasClasses ? confusionSection(actual, predicted) : errorSection(actual, predicted),
  ];
}
