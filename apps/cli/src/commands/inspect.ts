import { streamTable, writeFileAtomic } from '@thalweg/data/node';
import type { Command } from 'commander';
import { type ColumnSummary, summarise, type TableSummary } from '../column-summary.js';
import { addReaderFlags, type ReaderFlags, readerOptions } from '../reader.js';
import { printable } from '../terminal.js';

interface InspectFlags extends ReaderFlags {
  json?: boolean;
}

function remark({ stray, first }: ColumnSummary): string {
  if (!stray) return first ?? '';
  return `${first}; ${stray.count} not read as numbers, such as ${JSON.stringify(stray.value)} at ${stray.where}`;
}

function asText({ rows, columns }: TableSummary): string {
  const lines = [
    ['name', 'type', 'missing', 'mean', 'first value'],
    ...columns.map((column) => [
      column.name,
      column.type,
      String(column.missing),
      column.mean === null ? '' : String(Number(column.mean.toPrecision(6))),
      remark(column),
    ]),
  ].map((cells) => cells.map(printable));
  const widths = lines[0].map((_, at) => lines.reduce((most, cells) => Math.max(most, cells[at].length), 0));
  const aligned = lines.map(([name, type, missing, mean, first]) =>
    [
      name.padEnd(widths[0]),
      type.padEnd(widths[1]),
      missing.padStart(widths[2]),
      mean.padStart(widths[3]),
      first,
    ]
      .join('  ')
      .trimEnd(),
  );
  const size = `${rows} ${rows === 1 ? 'row' : 'rows'}, ${columns.length} ${columns.length === 1 ? 'column' : 'columns'}`;
  return [size, '', ...aligned].join('\n');
}

function asJson({ rows, columns }: TableSummary): string {
  const fields = columns.map(({ name, type, missing, mean }) => ({ name, type, missing, mean }));
  return JSON.stringify({ rows, columns: fields }, null, 2);
}

async function runInspect(data: string, flags: InspectFlags): Promise<void> {
  const summary = await summarise(streamTable(data, readerOptions(flags)));
  await writeFileAtomic('-', `${flags.json ? asJson(summary) : asText(summary)}\n`);
}

export function define(command: Command): void {
  command
    .argument('<DATA>', 'a table, or - for standard input')
    .option('--json', 'write JSON')
    .action(runInspect);
  addReaderFlags(command);
}
