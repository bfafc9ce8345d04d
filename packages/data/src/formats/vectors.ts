// Records for machine learning, such as fekan's, hold a list of numbers under `features`, and one label or a list of
// them. Each element of such a list is a column.
import { plural, quote, type Source } from '../source.js';

export function isVectorName(name: string): boolean {
  return name === 'features' || name === 'labels' || name === 'label';
}

/** Whether `value` is a list of numbers, and not of tags or of objects. */
export function isFeatureList(value: unknown): boolean {
  return Array.isArray(value) && value.some((item) => ['number', 'bigint', 'boolean'].includes(typeof item));
}

/** `x_1`, `x_2` and so on, or `x` alone. With no stem, the columns have no names. */
export function vectorNames(stem: string, length: number): string[] {
  return Array.from({ length }, (_, index) => (length === 1 || stem === '' ? stem : `${stem}_${index + 1}`));
}

export function unevenVector(
  name: string,
  length: number,
  expected: number,
  where: string,
  source: Source,
): Error {
  return source.error(
    `${quote(name)} has ${plural(length, 'value')}, where the rows above have ${expected}. ` +
      'Give every row as many, with null for a gap.',
    where,
  );
}

type Entry<Value> = readonly [name: string, value: Value];

/** Makes a function that spreads the vectors in each of a table's records over their columns. */
export function vectorSpreader<Value>(
  source: Source,
): (record: ReadonlyMap<string, Value>, where: () => string) => Entry<Value>[] {
  const columns = new Map<string, string[]>();
  return (record, where) => {
    const features = record.get('features');
    const areGaps =
      features === null ||
      (Array.isArray(features) && features.length > 0 && features.every((item) => item === null));
    if (!columns.has('features') && !areGaps && !isFeatureList(features)) return [...record];
    const entries: Entry<Value>[] = [];
    for (const entry of record) {
      const [name, value] = entry;
      if (!isVectorName(name) || !(value === null || Array.isArray(value))) {
        entries.push(entry);
      } else if (Array.isArray(value) && value.length > 0) {
        const names = columns.get(name) ?? vectorNames(name, value.length);
        if (names.length !== value.length)
          throw unevenVector(name, value.length, names.length, where(), source);
        columns.set(name, names);
        for (const [index, element] of value.entries()) entries.push([names[index], element]);
      }
    }
    return entries;
  };
}
