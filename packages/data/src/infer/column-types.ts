import { quote, type Source } from '../source.js';
import type { Stray } from '../table.js';
import type { Grid } from './grid.js';
import { type DecimalMark, readNumber, type Spelling } from './spelling.js';
import { type ColumnSurvey, combine } from './survey.js';

export type ColumnType =
  | { readonly type: 'number'; readonly decimal: DecimalMark }
  | { readonly type: 'category'; readonly stray?: Stray };

const ambiguous: readonly Spelling[] = ['pointOrGroup', 'commaOrGroup'];
const spellingWith: Readonly<Record<DecimalMark, Spelling>> = { '.': 'point', ',': 'comma' };

/** The decimal mark that a column's own values show, by majority. */
function shownMark(column: ColumnSurvey): DecimalMark | undefined {
  const points = column.get('point')?.count ?? 0;
  const commas = column.get('comma')?.count ?? 0;
  if (points + commas === 0) return undefined;
  return commas > points ? ',' : '.';
}

/** Nothing if every value is a number under `decimal`. */
function asCategory(column: ColumnSurvey, decimal: DecimalMark, grid: Grid): ColumnType | undefined {
  const others = combine(column, ['word', 'code', spellingWith[decimal === '.' ? ',' : '.']]);
  if (!others) return undefined;
  const numbers = combine(column, ['plain', spellingWith[decimal], ...ambiguous])?.count ?? 0;
  if (numbers < others.count) return { type: 'category' };
  return {
    type: 'category',
    stray: { where: `${grid.unit} ${others.position}`, value: others.text, count: others.count },
  };
}

/** The mark of a column that shows none: any will do, unless it has a value like 1.234. */
function assumedMark(
  column: ColumnSurvey,
  elsewhere: DecimalMark | undefined,
  grid: Grid,
  source: Source,
): DecimalMark {
  const doubt = combine(column, ambiguous);
  if (!doubt || (grid.impliesPoint && elsewhere !== ',' && !column.has('commaOrGroup'))) return '.';
  if (elsewhere) return elsewhere;
  const { text, position } = doubt;
  throw source.error(
    `${quote(text)} is ${readNumber(text, '.')} if the decimal mark is a point, and ${readNumber(text, ',')} ` +
      'if it is a comma. Set the decimal option to "." or ",".',
    `${grid.unit} ${position}`,
  );
}

/** Types each column. Its decimal mark is the one given, else its own, else the one that the other columns agree on. */
export function columnTypes(
  columns: readonly ColumnSurvey[],
  given: DecimalMark | undefined,
  grid: Grid,
  source: Source,
): ColumnType[] {
  const marks = columns.map((column) => given ?? shownMark(column));
  const categories = columns.map((column, index) => asCategory(column, marks[index] ?? '.', grid));
  const inUse = new Set(marks.filter((mark, index) => mark && !categories[index]));
  const agreed = inUse.size === 1 ? [...inUse][0] : undefined;
  return columns.map(
    (column, index) =>
      categories[index] ?? {
        type: 'number',
        decimal: marks[index] ?? assumedMark(column, agreed, grid, source),
      },
  );
}
