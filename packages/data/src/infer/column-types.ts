import { quote, type Source } from '../source.js';
import type { Stray } from '../table.js';
import { listNames } from './column-names.js';
import { type DateOrder, dateSpellings, formatDate, readDate } from './dates.js';
import type { Grid } from './grid.js';
import { noteNearMiss } from './near-misses.js';
import { type DecimalMark, nonDates, readNumber, type Spelling } from './spelling.js';
import type { ColumnSurvey } from './survey.js';

export type ColumnType =
  | { readonly type: 'number'; readonly decimal: DecimalMark }
  | { readonly type: 'date'; readonly order: DateOrder; readonly hasTime: boolean }
  | { readonly type: 'category'; readonly keepsNa?: boolean; readonly stray?: Stray };

/** How the user says that values are spelled. */
export interface Conventions {
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

const ambiguous: readonly Spelling[] = ['pointOrGroup', 'commaOrGroup'];
const spellingWith: Readonly<Record<DecimalMark, Spelling>> = { '.': 'point', ',': 'comma' };

/** The decimal mark that a column's own values show, by majority. */
function shownMark(column: ColumnSurvey): DecimalMark | undefined {
  const points = column.tallies.get('point')?.count ?? 0;
  const commas = column.tallies.get('comma')?.count ?? 0;
  if (points + commas === 0) return undefined;
  return commas > points ? ',' : '.';
}

/** Nothing if every value is a number under `decimal`. */
function asCategory(column: ColumnSurvey, decimal: DecimalMark, grid: Grid): ColumnType | undefined {
  const others = column.combine([
    'word',
    'code',
    ...dateSpellings,
    spellingWith[decimal === '.' ? ',' : '.'],
  ]);
  if (!others) return undefined;
  const numbers = column.combine(['plain', spellingWith[decimal], ...ambiguous])?.count ?? 0;
  if (numbers < others.count) return { type: 'category', keepsNa: column.onlyCodes };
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
  const doubt = column.combine(ambiguous);
  if (!doubt || (grid.impliesPoint && elsewhere !== ',' && !column.tallies.has('commaOrGroup'))) return '.';
  if (elsewhere) return elsewhere;
  const { text, position } = doubt;
  throw source.error(
    `${quote(text)} is ${readNumber(text, '.')} if the decimal mark is a point, and ${readNumber(text, ',')} ` +
      'if it is a comma. Set the decimal option to "." or ",".',
    `${grid.unit} ${position}`,
  );
}

function isAllDates(column: ColumnSurvey): boolean {
  return column.combine(dateSpellings) !== undefined && !column.combine(nonDates);
}

/** The order of day and month in a column of dates, where `elsewhere` is the one that other columns agree on. */
function dateOrderOf(
  column: ColumnSurvey,
  given: DateOrder | undefined,
  elsewhere: DateOrder | undefined,
  grid: Grid,
  source: Source,
): DateOrder {
  const [dayFirst, monthFirst, doubt] = [
    column.tallies.get('dmy'),
    column.tallies.get('mdy'),
    column.tallies.get('dayOrMonth'),
  ];
  const contrary = given && column.tallies.get(given === 'dmy' ? 'mdy' : 'dmy');
  if (contrary) {
    throw source.error(
      `${quote(contrary.text)} is not a date in the order ${given}. Mend it, or change the dateOrder option.`,
      `${grid.unit} ${contrary.position}`,
    );
  }
  if (dayFirst && monthFirst) {
    throw source.error(
      `${quote(monthFirst.text)} has its month first, but ${quote(dayFirst.text)} in ${grid.unit} ` +
        `${dayFirst.position} has its day first. Write the column's dates in one order.`,
      `${grid.unit} ${monthFirst.position}`,
    );
  }
  const known = given ?? (dayFirst && 'dmy') ?? (monthFirst && 'mdy') ?? elsewhere;
  if (known || !doubt) return known ?? 'dmy';
  const { text, position } = doubt;
  const [dmy, mdy] = [formatDate(readDate(text, 'dmy')), formatDate(readDate(text, 'mdy'))];
  throw source.error(
    `the date ${quote(text)} is ${dmy} if the day comes first, and ${mdy} if the month does. ` +
      'Set the dateOrder option to "dmy" or "mdy".',
    `${grid.unit} ${position}`,
  );
}

/**
 * Types each column. Its decimal mark and its order of day and month are those given, else its own, else those that
 * the other columns agree on.
 */
export function columnTypes(
  columns: readonly ColumnSurvey[],
  names: readonly string[],
  { decimal: given, dateOrder }: Conventions,
  grid: Grid,
  source: Source,
): ColumnType[] {
  const marks = columns.map((column) => given ?? shownMark(column));
  const categories = columns.map((column, index) => asCategory(column, marks[index] ?? '.', grid));
  const inUse = new Set(marks.filter((mark, index) => mark && !categories[index]));
  const agreed = inUse.size === 1 ? [...inUse][0] : undefined;
  const dated = columns.filter(isAllDates);
  const orders = (['dmy', 'mdy'] as const).filter((order) =>
    dated.some((column) => column.tallies.has(order)),
  );
  const types = columns.map((column, index): ColumnType => {
    noteNearMiss(column, names[index], grid, source);
    if (isAllDates(column)) {
      const order = dateOrderOf(column, dateOrder, orders.length === 1 ? orders[0] : undefined, grid, source);
      return { type: 'date', order, hasTime: column.hasTime };
    }
    return (
      categories[index] ?? {
        type: 'number',
        decimal: marks[index] ?? assumedMark(column, agreed, grid, source),
      }
    );
  });
  const withComma = names.filter(
    (_, index) => types[index].type === 'number' && types[index].decimal === ',',
  );
  if (!given && withComma.length > 0) source.notice(`read ${listNames(withComma)} with a decimal comma.`);
  return types;
}
