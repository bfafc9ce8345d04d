import type { Table } from '@thalweg/data';
import { linePlot, type ReportSection } from '@thalweg/plot';
import { type ImageLayout, imageFigure, pixelsOf } from '../images/index.js';
import type { Kind } from '../kind.js';
import type { FitResult, HistoryRow, Model, Summary } from '../model.js';
import { range, spread } from '../numeric/rows.js';
import { densitySections } from '../report/density.js';
import { trainingSection } from '../report/sections.js';
import { takeRows } from '../test-rows.js';

const SHOWN_IMAGES = 32;

export function describe(title: string, summary: Summary): ReturnType<Kind['describe']> {
  const { rows, validationRows, parameters, bestStep, components, classes } = summary;
  const subject =
    classes === undefined
      ? "draws a row's numbers, given any categories, which come from a mixture"
      : `draws images${classes > 1 ? ` of ${classes} classes` : ''}`;
  return {
    text: `${title}, which ${subject}. Its weights are those of step ${bestStep}, which did best on ${validationRows} validation rows.`,
    facts: [
      ['Rows', rows],
      ['Parameters', parameters],
      classes === undefined ? ['Mixture components', components] : ['Classes', classes],
    ],
  };
}

export function lossSection(history: readonly HistoryRow[]): ReportSection {
  const { heading, figures = [] } = trainingSection(history);
  const checks = history.filter((row) => 'validationLoss' in row);
  const series = [
    { label: '', x: checks.map(({ step }) => step), y: checks.map((row) => row.validationLoss) },
  ];
  const validation =
    checks.length > 0 ? [linePlot({ title: 'Validation loss', xLabel: 'Step', yLabel: 'Loss', series })] : [];
  return { heading, figures: [...figures, ...validation] };
}

async function imageSection(model: Model, images: ImageLayout, table: Table): Promise<ReportSection> {
  const real = takeRows(table, spread(range(table.rowCount), SHOWN_IMAGES));
  const generated = await model.sample(SHOWN_IMAGES, { seed: model.seed });
  return {
    heading: 'Real and generated images',
    text: 'The generated images are the first that were drawn, with none left out.',
    figures: [
      imageFigure('Real', images, pixelsOf('report', images, real)),
      imageFigure('Generated', images, pixelsOf('report', images, generated)),
    ],
  };
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  const rest = model.images
    ? [await imageSection(model, model.images, table)]
    : await densitySections({ model, history: [] }, table);
  return [...(history.length > 0 ? [lossSection(history)] : []), ...rest];
}
