export interface Chunk {
  /** Takes a notice about this chunk. Each is shown once, at the end. */
  onNotice(message: string): void;
  /** Counts the rows of this chunk that are `such`, for a notice like "3 of 344 rows: no score (rows 4, 9, 272)". */
  countRows(words: string, such: (row: number) => boolean): void;
}

export interface ChunkNotices {
  next(rowCount: number): Chunk;
  summary(): string[];
}

const MOST_NOTICES = 100;
const MOST_ROWS = 5;

/** A notice without the values that it lists before it names their column, since those differ from chunk to chunk. */
function subjectOf(message: string): string {
  const column = message.lastIndexOf(' in "');
  return column < 0 ? message : message.split(' ', 3).join(' ') + message.slice(column);
}

/** Gathers the notices of a table's chunks into notices about the table, in bounded memory. */
export function chunkNotices(): ChunkNotices {
  const notices = new Map<string, { readonly first: string; varies: boolean }>();
  const counts = new Map<string, { count: number; readonly rows: number[] }>();
  let total = 0;

  function onNotice(message: string): void {
    const known = notices.get(subjectOf(message));
    if (known) known.varies ||= message !== known.first;
    else if (notices.size < MOST_NOTICES) notices.set(subjectOf(message), { first: message, varies: false });
  }

  return {
    next(rowCount) {
      const before = total;
      total += rowCount;
      return {
        onNotice,
        countRows(words, such) {
          const tally = counts.get(words) ?? { count: 0, rows: [] };
          for (let row = 0; row < rowCount; row++) {
            if (such(row) && ++tally.count <= MOST_ROWS) tally.rows.push(before + row + 1);
          }
          if (tally.count > 0) counts.set(words, tally);
        },
      };
    },
    summary: () => [
      ...Array.from(notices.values(), ({ first, varies }) =>
        varies ? `${first} Later rows may have other such values.` : first,
      ),
      ...Array.from(counts, ([words, { count, rows }]) => {
        const more = count > rows.length ? ` and ${count - rows.length} more` : '';
        return `${count} of ${total} ${total === 1 ? 'row' : 'rows'}: ${words} (${count === 1 ? 'row' : 'rows'} ${rows.join(', ')}${more}).`;
      }),
    ],
  };
}
