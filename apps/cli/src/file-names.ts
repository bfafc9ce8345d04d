// What the end of a file's name promises about its contents.
import { ThalwegError } from '@thalweg/core';

export const TABLE_NAME =
  /\.(?:[ct]sv|json|jsonl|ndjson|xls[xm]|parquet|pq|avro|pkl|pickle|np[yz])(?:\.gz|\.zip)?$/i;

/** Refuses to put CSV under the name of another format, where no other program would open it. */
export function requireCsvName(out: string): void {
  const ending = TABLE_NAME.exec(out)?.[0];
  if (ending && ending.toLowerCase() !== '.csv')
    throw new ThalwegError(
      `Cannot write ${out}: the rows are written as CSV, not ${ending}. Name a .csv file.`,
    );
}

/** Refuses to put SVG under the name of another kind of picture. */
export function requireSvgName(out: string): void {
  const ending = /\.(?:png|jpe?g|gif|webp|pdf)$/i.exec(out)?.[0];
  if (ending)
    throw new ThalwegError(
      `Cannot write ${out}: the figure is written as SVG, not ${ending}. Name a .svg file.`,
    );
}
