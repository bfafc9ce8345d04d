import { requireOneOf } from '@thalweg/core/internal';
import { type Column, findColumn, type Table, tableFromColumns } from '@thalweg/data';
import { idColumn, idsIn, listed, numbersIn, type ReadOptions, type Source, sourceOf } from './columns.js';
import { METHODS, requireWithin } from './methods.js';
import { muskingum } from './muskingum.js';
import { muskingumCunge } from './muskingum-cunge.js';
import { createRiverNetwork, type RiverNetwork } from './network.js';
import type { RoutingMethod, Scheme } from './scheme.js';

/** A network, and how water moves through it. */
export interface River {
  readonly network: RiverNetwork;
  readonly scheme: Scheme;
}

/** The options of {@link riverFromTable}. */
export interface RiverFromTableOptions extends ReadOptions {
  /** Default: the first that the table has the columns for. */
  method?: RoutingMethod;
}

const FORMS: Readonly<Record<RoutingMethod, { needs: readonly string[]; make(parameters: never): Scheme }>> =
  {
    muskingum: { needs: ['k', 'x'], make: muskingum },
    'muskingum-cunge': { needs: ['length', 'slope'], make: muskingumCunge },
  };
const METHOD_NAMES = Object.keys(FORMS) as RoutingMethod[];

const columnName = (parameter: string): string =>
  parameter.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function chooseMethod(table: Table, wanted: RoutingMethod | undefined, source: Source): RoutingMethod {
  const allowed = wanted ? [wanted] : METHOD_NAMES;
  const [method, other] = allowed.filter((name) =>
    FORMS[name].needs.every((need) => findColumn(table, need)),
  );
  if (other) source.notice(`routing by k and x. To use length and slope, set the method option to ${other}.`);
  const needed = allowed
    .map((name) => FORMS[name].needs.map((need) => `"${need}"`).join(' and '))
    .join(', or ');
  const names = table.columns.map(({ name }) => name);
  return method ?? source.refuse(`expected the columns ${needed}, but the columns are ${listed(names)}.`);
}

/**
 * Reads a table of `id`, `downstream`, and either `k` and `x`, or `length` and `slope`. The second form may have
 * `roughness`, `width_scale` and `width_exponent` too.
 */
export function riverFromTable(
  table: Table,
  { method: wanted, ...options }: RiverFromTableOptions = {},
): River {
  const source = sourceOf('riverFromTable', options);
  if (wanted !== undefined) requireOneOf(METHOD_NAMES)('riverFromTable', { method: wanted });
  const ids = idsIn(idColumn(table, source));
  const downstream =
    findColumn(table, 'downstream') ??
    source.refuse(
      `expected a column "downstream", but the columns are ${listed(table.columns.map(({ name }) => name))}. ` +
        "Name the columns, or if this is RAPID's connectivity file, give its files of k and x too.",
    );
  const network = createRiverNetwork({ ids, downstream: idsIn(downstream), name: source.name });
  const method = chooseMethod(table, wanted, source);
  const entries = Object.entries(METHODS[method].limits).flatMap(([name, limit]) => {
    const column = findColumn(table, columnName(name)) ?? findColumn(table, name);
    if (!column) return [];
    const values = numbersIn(column, source);
    requireWithin(`${source.name}: ${column.name}`, limit, values, { count: ids.length, ids: network.ids });
    return [[name, values]];
  });
  return { network, scheme: FORMS[method].make(Object.fromEntries(entries) as never) };
}

function idsColumn(name: string, ids: RiverNetwork['ids']): Column {
  return ids.every((id) => typeof id === 'number')
    ? { name, type: 'number', values: Float64Array.from(ids) }
    : { name, type: 'category', values: ids.map(String) };
}

/** The table that {@link riverFromTable} reads back as this river. */
export function tableFromRiver({ network: { ids, downstream }, scheme }: River): Table {
  const columns = Object.entries(scheme.parameters).map(([name, given]): Column => {
    const values = typeof given === 'number' ? [given] : 'dataSync' in given ? given.dataSync() : given;
    const at = (_: unknown, reach: number): number => values[values.length === 1 ? 0 : reach];
    return { name: columnName(name), type: 'number', values: Float64Array.from(ids, at) };
  });
  const targets = Array.from(downstream, (next) => ids[next] ?? 0);
  return tableFromColumns([idsColumn('id', ids), idsColumn('downstream', targets), ...columns]);
}
