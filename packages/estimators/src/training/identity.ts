// What makes a run the run it is, so that no other resumes from its checkpoints.
import { ThalwegError } from '@thalweg/core';
import { isRecord } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';

export interface DataIdentity {
  readonly rowCount: number;
  readonly columns: readonly { readonly name: string; readonly digest: string }[];
}

/** The kind, seed, target, columns and every setting that decides what is learned, by dotted name, as JSON. */
export type Choices = Readonly<Record<string, string>>;

const PIECE_ROWS = 65_536;
/** Each digest waits for another thread, and images have many thousands of columns. */
const COLUMNS_AT_ONCE = 64;
const WAY_OUT = 'or start afresh with an empty checkpoint store';

export async function sha256(content: string | ArrayBufferView<ArrayBuffer>): Promise<string> {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

async function digestOf(column: Column): Promise<string> {
  let digest = await sha256(column.type);
  for (let first = 0; first < column.values.length; first += PIECE_ROWS) {
    const piece = column.values.slice(first, first + PIECE_ROWS);
    // Not every NaN has the same bits.
    const content = Array.isArray(piece)
      ? JSON.stringify(piece)
      : piece.map((x) => (Number.isNaN(x) ? Number.NaN : x));
    digest = await sha256(digest + (await sha256(content)));
  }
  return digest;
}

/** It depends on the values alone, and not on the file that they came from. */
export async function identifyData({ rowCount, columns }: Table): Promise<DataIdentity> {
  const digests = [];
  for (let first = 0; first < columns.length; first += COLUMNS_AT_ONCE) {
    const group = columns.slice(first, first + COLUMNS_AT_ONCE);
    digests.push(
      ...(await Promise.all(
        group.map(async (column) => ({ name: column.name, digest: await digestOf(column) })),
      )),
    );
  }
  return { rowCount, columns: digests };
}

/** The last argument has the words for the two sides. */
export function dataDifference(
  then: DataIdentity,
  now: DataIdentity,
  [had, has, between]: readonly string[] = ['it had', 'this has', ''],
): string | undefined {
  if (then.rowCount !== now.rowCount) return `${had} ${then.rowCount} rows, and ${has} ${now.rowCount}`;
  const [before, after] = [then, now].map(({ columns }) => JSON.stringify(columns.map(({ name }) => name)));
  if (before !== after) return `${had} the columns ${before}, and ${has} ${after}`;
  const changed = now.columns.find(({ digest }, i) => digest !== then.columns[i].digest);
  return changed && `the values of the column ${JSON.stringify(changed.name)} differ${between}`;
}

export function requireSameData(then: DataIdentity, now: DataIdentity): void {
  const difference = dataDifference(then, now);
  if (difference === undefined) return;
  throw new ThalwegError(
    `Cannot resume: the run was fitted to other data: ${difference}. Give it the same, ${WAY_OUT}.`,
  );
}

export function listChoices(tree: object, prefix = ''): Choices {
  const entries = Object.entries(tree).flatMap(([name, value]) =>
    isRecord(value)
      ? Object.entries(listChoices(value, `${prefix}${name}.`))
      : [[prefix + name, JSON.stringify(value ?? null)]],
  );
  return Object.fromEntries(entries);
}

/** Refuses any change but to `free`, and gives those in words. `defaults` stand in for settings newer than the run. */
export function reviewChoices(
  then: Choices,
  now: Choices,
  defaults: Choices,
  free: readonly string[],
): string[] {
  // A section that was null is one entry, and its fields are then absent but not new.
  const isNew = (name: string): boolean => !Object.keys(then).some((known) => name.startsWith(`${known}.`));
  const changes = Object.keys({ ...then, ...now }).flatMap((name) => {
    const before = then[name] ?? (isNew(name) ? defaults[name] : undefined) ?? 'null';
    const after = now[name] ?? 'null';
    const [was, is] = [before, after].map((text) => (text === 'null' ? 'not set' : text));
    return before === after ? [] : [{ name, words: `${name} was ${was}, and is now ${is}` }];
  });
  const refused = changes.filter(({ name }) => !free.includes(name));
  if (refused.length === 0) return changes.map(({ words }) => words);
  // Another kind or optimiser brings other fields with it, which need no mention.
  const shared = refused.filter(({ name }) => name in then && name in now);
  const causes = refused[0].name === 'kind' ? [refused[0]] : shared.length > 0 ? shared : refused;
  throw new ThalwegError(
    `Cannot resume with other settings: ${causes.map(({ words }) => words).join('; ')}. Give the run's own, ${WAY_OUT}.`,
  );
}
