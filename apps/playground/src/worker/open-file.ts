import { ThalwegError } from '@thalweg/core';
import { decodeTable, decodeTensorFile, type ReadTableOptions, type Table } from '@thalweg/data';
import { load, type Model } from '@thalweg/estimators';
import { hasModelName } from '../limits.js';
import type { JobContext } from './protocol.js';

export type Reading = Pick<
  ReadTableOptions,
  'format' | 'delimiter' | 'decimal' | 'dateOrder' | 'encoding' | 'header' | 'sheet'
>;

export interface OpenedTable {
  readonly name: string;
  readonly table: Table;
}

export interface OpenedModel extends Pick<Model, 'kind' | 'columns' | 'target' | 'capabilities' | 'summary'> {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** JSON may be a table or an exported model, and a model may have been renamed. */
function isModel(name: string, bytes: Uint8Array): boolean {
  if (hasModelName(name)) return true;
  try {
    return 'kind' in decodeTensorFile(bytes).metadata;
  } catch {
    return false;
  }
}

export async function openFile(
  { file, reading }: { file: File; reading: Reading },
  { onNotice }: JobContext,
): Promise<OpenedTable | OpenedModel> {
  const { name } = file;
  const buffer = await file.arrayBuffer().catch((cause: unknown) => {
    throw new ThalwegError(`Cannot read ${name}: it is a folder, or it has changed. Choose a file.`, {
      cause,
    });
  });
  const bytes = new Uint8Array(buffer);
  if (!isModel(name, bytes)) return { name, table: await decodeTable(bytes, { ...reading, name, onNotice }) };
  using model = await load(bytes, { name });
  const { kind, columns, target, capabilities, summary } = model;
  return { name, bytes, kind, columns, target, capabilities, summary };
}
