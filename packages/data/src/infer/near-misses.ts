// Notices about columns that the user may have meant as another type.
import { plural, quote, type Source } from '../source.js';
import { dateSpellings } from './dates.js';
import type { Grid } from './grid.js';
import { nonDates } from './spelling.js';
import type { ColumnSurvey } from './survey.js';

const amount =
  /^(?:[+-]?\p{Sc} ?-?[\d.,' ]+|[+-]?\d[\d.,' ]*\s?(?:[\p{Sc}%]|°[CF]?|[kmcµ]?[gmlsW]|lbs?|min|EUR|USD))$/u;
/** Days since 1900, from 1954 to 2091. */
const serialDate = /^[2-6]\d{4}(?:\.\d+)?$/;
const dateName = /(?:^|[^a-z])(?:date|datum|fecha)(?:$|[^a-z])/i;

export function noteNearMiss(column: ColumnSurvey, name: string, { unit }: Grid, source: Source): void {
  const dates = column.combine(dateSpellings);
  const other = column.combine(nonDates);
  if (!other) return;
  const example = `such as ${quote(other.text)} at ${unit} ${other.position}`;
  if (dates && other.count <= dates.count) {
    source.notice(
      `read ${quote(name)} as text: it holds dates, but also ${plural(other.count, 'other value')}, ${example}.`,
    );
  } else if (amount.test(other.text)) {
    source.notice(
      `read ${quote(name)} as text: it has values with a unit, ${example}. Take the unit out to read numbers.`,
    );
  } else if (dateName.test(name) && serialDate.test(other.text) && !column.tallies.has('word')) {
    source.notice(
      `read ${quote(name)} as numbers, ${example}. If they are a spreadsheet's dates, format them as dates there.`,
    );
  }
}
