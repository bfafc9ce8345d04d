import type { Table } from '@thalweg/data';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { MOST_LISTED_COLUMNS } from '../limits.js';
import { Checklist, Chips, Select } from '../parts/fields.js';
import { useSource } from '../parts/use-source.js';
import type { ViewProps } from '../shell/view.js';
import { EXAMPLES, type ExampleName } from './examples.js';

export interface Lesson {
  readonly table: Table;
  readonly target: string;
  readonly columns: readonly string[];
}

const OPTIONS = Object.entries(EXAMPLES).map(([name, { label }]) => [name as ExampleName, label] as const);
/** More would crowd the diagram. */
const MOST_INPUTS_AT_FIRST = 8;

/** Numbers that vary are the likeliest inputs. Text may be an identifier, and is left for the user to add. */
function lessonOf(table: Table, target = table.columns[table.columns.length - 1].name): Lesson {
  const others = table.columns.slice(0, MOST_LISTED_COLUMNS).filter(({ name }) => name !== target);
  const numbers = others.filter((column) => {
    if (column.type !== 'number') return false;
    const first = column.values.find(Number.isFinite);
    return column.values.some((value) => Number.isFinite(value) && value !== first);
  });
  const columns = (numbers.length > 0 ? numbers : others)
    .slice(0, MOST_INPUTS_AT_FIRST)
    .map(({ name }) => name);
  return { table, target, columns };
}

/** The choice of a table, of the column to predict, and of those to predict it from. */
export function useLesson({ file }: ViewProps): { lesson: Lesson; controls: JSX.Element } {
  const source = useSource(OPTIONS, file);
  const own = source.value === 'file' ? file?.table : undefined;
  const usual = useMemo(
    () => lessonOf(own ?? EXAMPLES[source.value as ExampleName].table()),
    [own, source.value],
  );
  const [edited, setEdited] = useState<Lesson>();
  const lesson = edited?.table === usual.table ? edited : usual;
  const { table, target, columns } = lesson;
  const names = [
    ...new Set([...table.columns.slice(0, MOST_LISTED_COLUMNS).map(({ name }) => name), usual.target]),
  ];

  const controls = (
    <>
      <Chips label="Data, or drop a CSV anywhere" {...source} />
      {own && (
        <>
          <Select
            label="Predict"
            value={target}
            options={names.map((name) => [name, name] as const)}
            onChange={(name) => setEdited(lessonOf(table, name))}
          />
          <Checklist
            label="From"
            names={names.filter((name) => name !== target)}
            checked={columns}
            onChange={(checked) => setEdited({ ...lesson, columns: checked })}
          />
          <p class="hint">
            {columns.length > 0
              ? 'The model file will hold up to 1,000 of these rows, to explain itself.'
              : 'It needs at least one other column to predict from.'}
          </p>
        </>
      )}
    </>
  );
  return { lesson, controls };
}
