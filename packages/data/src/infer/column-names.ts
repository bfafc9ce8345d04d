import { quote, type Source } from '../source.js';
import { trim } from './grid.js';

/** A distinct name for each of `count` columns: `c3` for an unnamed third, `x_2` for a second `x`. */
export function columnNames(written: readonly string[], count: number, source: Source): string[] {
  const tidy = Array.from({ length: count }, (_, index) => trim(written[index] ?? '').normalize());
  const reserved = new Set(tidy);
  const lastSuffix = new Map<string, number>();
  const renamed: string[] = [];

  const names = tidy.map((own, index) => {
    const stem = own || `c${index + 1}`;
    if (own ? !lastSuffix.has(own) : !reserved.has(stem)) {
      lastSuffix.set(stem, 1);
      return stem;
    }
    let suffix = (lastSuffix.get(stem) ?? 1) + 1;
    while (reserved.has(`${stem}_${suffix}`)) suffix++;
    if (own) lastSuffix.set(stem, suffix);
    const name = `${stem}_${suffix}`;
    reserved.add(name);
    renamed.push(name);
    return name;
  });

  if (renamed.length > 0) source.notice(`columns that repeat a name are now ${listNames(renamed)}.`);
  return names;
}

const longestList = 5;

/** The first few `names`, for a message. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, longestList).map(quote).join(', ');
  return names.length > longestList ? `${shown} and ${names.length - longestList} more` : shown;
}
