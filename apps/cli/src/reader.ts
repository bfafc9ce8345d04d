import { ThalwegError } from '@thalweg/core';
import { fileFormats, type Table } from '@thalweg/data';
import { type ReadFileOptions, readTable } from '@thalweg/data/node';
import { type Command, Option } from 'commander';
import { notice } from './flags.js';
import { geometryAt } from './geometry-files.js';

export type ReaderFlags = Pick<
  ReadFileOptions,
  'format' | 'delimiter' | 'decimal' | 'dateOrder' | 'encoding' | 'header' | 'sheet' | 'arrays' | 'labels'
>;

/** A tab is hard to type in a shell. */
function delimiterOf(text: string): string {
  return text === 'tab' || text === '\\t' ? '\t' : text;
}

export function addReaderFlags(command: Command): void {
  command
    .optionsGroup('Reading DATA (told from the file if left out):')
    .addOption(new Option('--format <FORMAT>', 'csv includes TSV, and json JSON Lines').choices(fileFormats))
    .option('--delimiter <CHARACTER>', 'what separates the values, or "tab"', delimiterOf)
    .addOption(new Option('--decimal <MARK>', 'the decimal mark').choices(['.', ',']))
    .addOption(
      new Option('--date-order <ORDER>', 'whether 01/02/2024 has its day or month first').choices([
        'dmy',
        'mdy',
      ]),
    )
    .option('--encoding <NAME>', 'such as windows-1251')
    .option('--sheet <SHEET>', 'the name or number of a sheet in a workbook')
    .option('--arrays <A,B>', 'the arrays to take from an NPZ archive', (names) => names.split(','))
    .option(
      '--labels <FILE>',
      'a table of labels or captions to add: by file name to images, else row by row',
    )
    .option('--header', 'the first row holds the column names')
    .option('--no-header', 'the first row is data');
}

export function readerOptions({
  format,
  delimiter,
  decimal,
  dateOrder,
  encoding,
  header,
  sheet,
  arrays,
  labels,
}: ReaderFlags): ReadFileOptions {
  return { format, delimiter, decimal, dateOrder, encoding, header, sheet, arrays, labels, onNotice: notice };
}

/** DATA, as a model of this kind reads it. */
export async function readData(
  path: string,
  flags: ReaderFlags,
  kind?: string,
  split: 'train' | 'test' = 'train',
): Promise<Table> {
  const { onNotice, ...options } = readerOptions(flags);
  const geometry = flags.format === undefined ? await geometryAt(path, kind) : undefined;
  if (!geometry) return readTable(path, { ...options, onNotice });
  const [idle] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (idle === undefined) return geometry.read(path, { onNotice: notice, split });
  throw new ThalwegError(`${path}: the ${idle} option is for tables, not ${geometry.things}. Leave it out.`);
}
