import type { Table } from '@thalweg/data';
import { barPlot, type Figure, linePlot, type ReportSection } from '@thalweg/plot';
import type { Kind } from '../kind.js';
import type { Curve, Explanation, FitResult, Summary } from '../model.js';
import { describeSupervised, supervisedSections } from '../supervised/report.js';
import { counted } from '../table/columns.js';
import { DAY } from '../table/fields.js';
import type { Family } from './family.js';

const MOST_BARS = 20;
const MOST_CURVES = 12;
const MOST_CLASSES = 6;

export function describeKan({ title, sizeName }: Family, summary: Summary): ReturnType<Kind['describe']> {
  const { refinedSize, refitSteps, validationRows } = summary;
  if (refinedSize) {
    const outcome = `It is a small network of ${refinedSize} ${sizeName}, fitted by Levenberg-Marquardt. On ${counted(validationRows, 'validation row')} it beat the larger one whose loss is shown here.`;
    return describeSupervised(title, summary, outcome);
  }
  if (!refitSteps) return describeSupervised(title, summary);
  const outcome = `Step ${summary.bestStep} did best on ${counted(validationRows, 'validation row')}, with the figures here. From there it was trained for ${counted(refitSteps, 'step')} on all the rows.`;
  return describeSupervised(title, summary, outcome);
}

function curveFigure(
  { name, type }: Explanation['columns'][number],
  curve: Curve,
  target: Explanation['target'],
): Figure {
  const inUnits = (values: readonly unknown[], of: string): number[] =>
    (values as number[]).map((value) => (of === 'date' ? value / DAY : value));
  const labelOf = (column: string, of: string): string =>
    of === 'date' ? `${column}, in days since 1970` : column;
  const hasClasses = target.type === 'category';
  const swing = ({ y }: Curve['series'][number]): number => Math.max(...y) - Math.min(...y);
  const shown = curve.series.toSorted((a, b) => swing(b) - swing(a)).slice(0, MOST_CLASSES);
  const series = curve.series
    .filter((one) => shown.includes(one))
    .map(({ label, y }) => ({ label: hasClasses ? label : '', y: inUnits(y, target.type) }));
  const yLabel = hasClasses ? 'Mean probability' : `Mean ${labelOf(target.name, target.type)}`;
  if (type === 'category') {
    const bars = series.map(({ label, y }) => ({ label, values: y }));
    return barPlot({ title: name, xLabel: yLabel, categories: curve.x as string[], series: bars });
  }
  const x = inUnits(curve.x, type);
  return linePlot({
    title: name,
    xLabel: labelOf(name, type),
    yLabel,
    series: series.map((one) => ({ ...one, x })),
  });
}

/** The sections of any predictor, and what `explain` gives. */
export async function kanSections(fitted: FitResult, table: Table): Promise<ReportSection[]> {
  const general = await supervisedSections(fitted, table);
  if (table.rowCount < 2) return general;
  const { columns, target, diagram } = await fitted.model.explain(table);
  const strongest = columns.slice(0, MOST_BARS);
  const shares = barPlot({
    title: 'Attribution',
    xLabel: 'Share',
    categories: strongest.map(({ name }) => name),
    series: [{ label: '', values: strongest.map(({ attribution }) => attribution) }],
  });
  const curves = columns
    .slice(0, MOST_CURVES)
    .flatMap((column) => (column.curve ? [curveFigure(column, column.curve, target)] : []));
  return [
    ...general,
    {
      heading: 'What it leans on',
      text: 'Each curve is the mean prediction when every row is given that value of one column. The strongest columns come first.',
      figures: [shares, ...curves],
    },
    {
      heading: 'The network',
      text: 'Each edge is drawn with its curve, over standardised values, and is fainter the lower its attribution.',
      figures: [diagram],
    },
  ];
}
