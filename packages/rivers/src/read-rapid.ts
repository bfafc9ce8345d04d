import { requireNoOtherOptions } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { idsIn, listed, numbersIn, type ReadOptions, requireRows, sourceOf } from './columns.js';
import { requireWithin } from './methods.js';
import { MUSKINGUM, muskingum } from './muskingum.js';
import { createRiverNetwork, isOutlet } from './network.js';
import { canonicalId } from './reach-id.js';
import type { River } from './read-network.js';

/** RAPID's `rapid_connect.csv`, `k.csv` and `x.csv`. They have no header, and one order of rows. */
export interface RapidFiles<Content = Table> {
  readonly connectivity: Content;
  readonly k: Content;
  readonly x: Content;
}

/** The options of {@link riverFromRapid}. */
export interface RiverFromRapidOptions extends Pick<ReadOptions, 'onNotice'> {
  /** What messages call the three tables. */
  names?: RapidFiles<string>;
}

/** As in RAPID, a reach whose downstream id is not in the file flows out of the basin. */
export function riverFromRapid(
  files: RapidFiles,
  { names, onNotice, ...rest }: RiverFromRapidOptions = {},
): River {
  requireNoOtherOptions('riverFromRapid', rest);
  const open = (file: keyof RapidFiles) => {
    const source = sourceOf(`riverFromRapid, ${file}`, { name: names?.[file], onNotice });
    requireRows(files?.[file], source);
    return { ...files[file], source };
  };
  const { columns, source } = open('connectivity');
  if (columns.length < 2)
    source.refuse('expected a reach and its downstream id in each row, got one column.');
  const [ids, targets] = columns.slice(0, 2).map((column) => Array.from(idsIn(column)));
  const known = new Set(ids.map(canonicalId));
  const leaves = targets.map((target) => !isOutlet(target) && !known.has(canonicalId(target)));
  const downstream = targets.map((target, reach) => (leaves[reach] ? null : target));
  const network = createRiverNetwork({ ids, downstream, name: source.name });
  const leaving = ids.filter((_, reach) => leaves[reach]);
  if (leaving.length > 0)
    source.notice(`these flow to a reach outside the file, so they are outlets: ${listed(leaving)}.`);

  const [k, x] = (['k', 'x'] as const).map((name) => {
    const file = open(name);
    if (file.columns.length !== 1 || file.rowCount !== ids.length) {
      file.source.refuse(
        `expected one column with a row for each of the ${ids.length} reaches in ${source.name}, got ${file.rowCount} × ${file.columns.length} values.`,
      );
    }
    const values = numbersIn(file.columns[0], file.source);
    requireWithin(`${file.source.name}: ${name}`, MUSKINGUM.limits[name], values, { count: ids.length, ids });
    return values;
  });
  return { network, scheme: muskingum({ k, x }) };
}
