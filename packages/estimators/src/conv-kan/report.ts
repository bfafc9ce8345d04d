import type { Table } from '@thalweg/data';
import type { ReportSection } from '@thalweg/plot';
import { type ImageLayout, imageFigure, pixelsOf } from '../images/index.js';
import type { FitResult, Model } from '../model.js';
import { range } from '../numeric/rows.js';
import { labelAt, labelIndices } from '../supervised/labels.js';
import { supervisedSections, thinnedTable } from '../supervised/report.js';
import { requireColumn } from '../table/columns.js';
import { takeRows } from '../test-rows.js';

const MOST_ROWS = 2000;
const MOST_MISTAKES = 12;

/** The images that the model is surest of and wrong about. They often have a wrong label. */
async function mistakeSections(model: Model, table: Table): Promise<ReportSection[]> {
  const actual = requireColumn('report', table, model.target as string);
  const [predicted, probability] = (await model.predict(table)).columns;
  const guesses = range(table.rowCount).map((row) => labelAt(predicted, row) as string);
  const classes = [...new Set(guesses)];
  const truths = labelIndices(actual, classes);
  const sureness = probability.values as Float64Array;
  const rows = range(table.rowCount)
    .filter((row) => labelAt(actual, row) !== null && classes[truths[row]] !== guesses[row])
    .sort((a, b) => sureness[b] - sureness[a])
    .slice(0, MOST_MISTAKES);
  if (rows.length === 0) return [];
  const images = model.images as ImageLayout;
  return [
    {
      heading: 'Mistakes',
      text: 'The images that it gets wrong with the most confidence, in reading order. Check their labels.',
      figures: [
        imageFigure('Mistakes', images, pixelsOf('report', images, takeRows(table, rows)), MOST_MISTAKES / 2),
      ],
      table: {
        header: ['Image', actual.name, 'Prediction', 'Probability'],
        rows: rows.map((row, i) => [
          i + 1,
          labelAt(actual, row) as string,
          guesses[row],
          sureness[row].toFixed(3),
        ]),
      },
    },
  ];
}

export async function convKanSections(fitted: FitResult, whole: Table): Promise<ReportSection[]> {
  const table = thinnedTable(whole, MOST_ROWS);
  const sections = await supervisedSections(fitted, table);
  return 'classes' in fitted.model.summary
    ? [...sections, ...(await mistakeSections(fitted.model, table))]
    : sections;
}
