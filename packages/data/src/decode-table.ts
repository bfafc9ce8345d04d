import { explainDamage } from './formats/bytes.js';
import {
  catalog,
  checkOptionsApply,
  findFormat,
  isZip,
  type LoadedFormat,
  tellFormat,
  textFormat,
} from './formats/catalog.js';
import { gunzip, isGzip } from './formats/gzip.js';
import { checkReadOptions, type FormatInput, type ReadTableOptions } from './formats/options.js';
import { zipDirectory } from './formats/zip-directory.js';
import { buildTable } from './infer/build-table.js';
import { listNames } from './infer/column-names.js';
import { tableLimits, tooLarge } from './limits.js';
import { parseTable } from './parse-table.js';
import { namedSource, type Source } from './source.js';
import type { Table } from './table.js';

/** What a file holds, once it is unpacked. With no format, it is text. */
interface Contents {
  readonly bytes: Uint8Array;
  readonly format?: LoadedFormat;
}

/** A zip archive is a workbook, an archive of arrays, or the wrapping of a single file. */
async function openZip(bytes: Uint8Array, source: Source): Promise<Contents> {
  const entries = zipDirectory(bytes).filter(({ name }) => !/^__MACOSX\/|\/$/.test(name));
  const format = findFormat(({ member }) => entries.some(({ name }) => member?.test(name)));
  if (format) return { bytes, format };
  if (entries.length !== 1) {
    const held = listNames(entries.map(({ name }) => name)) || 'nothing';
    throw source.error(`it is a zip archive of ${held}. Unpack it, or save the table as xlsx or CSV.`);
  }
  const { unzip } = await import('./formats/unzip.js');
  const [[name, file]] = unzip(entries, bytes.length, source);
  return { bytes: file, format: tellFormat(file, name) };
}

async function unpack(input: Uint8Array, name: string, source: Source): Promise<Contents> {
  const bytes = isGzip(input) ? await gunzip(input, source) : input;
  const contents = isZip(bytes)
    ? await openZip(bytes, source).catch((error: unknown) => {
        throw explainDamage(error, 'a whole workbook or zip archive', source);
      })
    : { bytes, format: tellFormat(bytes, name.replace(/\.gz$/i, '')) };
  if (isGzip(contents.bytes)) throw source.error('it is compressed twice over. Unpack it once.');
  return contents;
}

async function readAs(format: LoadedFormat, input: FormatInput): Promise<Table> {
  const { options, source } = input;
  checkOptionsApply(catalog[format], options, source);
  const { read } = await catalog[format].load();
  try {
    const result = await read(input);
    return 'rowCount' in result ? result : buildTable(result, options, source);
  } catch (error) {
    throw explainDamage(error, catalog[format].kind, source);
  }
}

/**
 * Reads a table from the bytes of a file in any of `fileFormats`, gzipped or not. The format is told by the content,
 * and failing that by `name`. Columns are named and typed as they are in `parseTable`.
 */
export async function decodeTable(input: Uint8Array, options: ReadTableOptions = {}): Promise<Table> {
  checkReadOptions(options);
  const { name = 'decodeTable', format: given, sheet, arrays, ...textOptions } = options;
  const source = namedSource(name, options.onNotice);
  if (!(input instanceof Uint8Array))
    throw source.error('expected a Uint8Array. For a string, use parseTable.');
  if (input.length > tableLimits.bytes) throw source.error(tooLarge(tableLimits.bytes));

  const { bytes, format: told } = await unpack(input, name, source);
  if (bytes.length === 0) throw source.error('it is empty.');
  const format = given ?? told;
  if (format !== undefined && format !== 'csv' && format !== 'json')
    return readAs(format, { bytes, options, source });
  checkOptionsApply(textFormat, options, source);
  return parseTable(bytes, { ...textOptions, name, format });
}
