// A table of numbers in each format that Thalweg reads. It writes few of them itself.
import type { FileFormat } from '@thalweg/data';
import { encodePng } from '@thalweg/data/images';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { columnNames } from '../inputs.js';

type Cells = readonly (readonly number[])[];

const text = (contents: string): Buffer => Buffer.from(contents, 'latin1');
const namesOf = (cells: Cells): string[] => columnNames(cells[0].length);
const doubles = (values: readonly number[]): Buffer => Buffer.from(Float64Array.from(values).buffer);

export function npy(shape: readonly number[], values: readonly number[]): Uint8Array {
  const header = `${`{'descr': '<f8', 'fortran_order': False, 'shape': (${shape}), }`.padEnd(117)}\n`;
  return Buffer.concat([
    text('\x93NUMPY\x01\x00'),
    Buffer.of(header.length, 0),
    text(header),
    doubles(values),
  ]);
}

function npyOf(cells: Cells): Uint8Array {
  return npy([cells.length, cells[0].length], cells.flat());
}

/** Protocol 2: a list of lists of floats. */
function pickle(cells: Cells): Uint8Array {
  const list = (items: Buffer[]): Buffer => Buffer.concat([text(']('), ...items, text('e')]);
  const float = (value: number): Buffer => Buffer.concat([text('G'), doubles([value]).swap64()]);
  return Buffer.concat([text('\x80\x02'), list(cells.map((row) => list(row.map(float)))), text('.')]);
}

/** One block, without compression. */
function avro(cells: Cells): Uint8Array {
  const varint = (value: number): number[] =>
    value < 128 ? [value] : [128 | (value & 127), ...varint(value >>> 7)];
  const long = (value: number): Buffer => Buffer.from(varint(2 * value));
  const sized = (bytes: Buffer): Buffer => Buffer.concat([long(bytes.length), bytes]);
  const schema = {
    type: 'record',
    name: 'row',
    fields: namesOf(cells).map((name) => ({ name, type: 'double' })),
  };
  const metadata = [long(1), sized(text('avro.schema')), sized(text(JSON.stringify(schema))), long(0)];
  const sync = Buffer.alloc(16, 7);
  return Buffer.concat([
    text('Obj\x01'),
    ...metadata,
    sync,
    long(cells.length),
    sized(doubles(cells.flat())),
    sync,
  ]);
}

function xlsx(cells: Cells): Uint8Array {
  const letters = (at: number): string =>
    (at < 26 ? '' : letters(Math.floor(at / 26) - 1)) + String.fromCharCode(65 + (at % 26));
  const row = (values: readonly number[], at: number): string =>
    `<row r="${at + 1}">${values.map((value, column) => `<c r="${letters(column)}${at + 1}"><v>${value}</v></c>`).join('')}</row>`;
  const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zipSync({
    'xl/workbook.xml': text(
      `<workbook xmlns:r="${relations}"><sheets><sheet name="data" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    ),
    'xl/_rels/workbook.xml.rels': text(
      `<Relationships><Relationship Id="rId1" Type="${relations}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    ),
    'xl/worksheets/sheet1.xml': text(
      `<worksheet><sheetData>${cells.map(row).join('')}</sheetData></worksheet>`,
    ),
  });
}

function idx(cells: Cells): Uint8Array {
  const sizes = Buffer.from(Uint32Array.of(cells.length, cells[0].length).buffer).swap32();
  return Buffer.concat([Buffer.of(0, 0, 0x0e, 2), sizes, doubles(cells.flat()).swap64()]);
}

/** One grey image, with a pixel for each cell. */
export function png(cells: Cells): Uint8Array {
  const values = Uint8Array.from(cells.flat(), (value) => 128 + 127 * Math.tanh(value));
  return encodePng({ height: cells.length, width: cells[0].length, channels: 1, values });
}

export const WRITERS: Readonly<Record<FileFormat, (cells: Cells) => Uint8Array>> = {
  csv: (cells) => text(`${[namesOf(cells), ...cells].join('\n')}\n`),
  json(cells) {
    const names = namesOf(cells);
    return text(
      JSON.stringify(cells.map((row) => Object.fromEntries(row.map((value, at) => [names[at], value])))),
    );
  },
  lines: (cells) => text(cells.map((row) => row.join(' ')).join('\n')),
  parquet(cells) {
    const columnData = namesOf(cells).map((name, at) => ({
      name,
      data: Float64Array.from(cells, (row) => row[at]),
    }));
    return new Uint8Array(parquetWriteBuffer({ columnData }));
  },
  npy: npyOf,
  npz: (cells) => zipSync({ 'x.npy': npyOf(cells) }),
  pickle,
  avro,
  xlsx,
  idx,
  // An image is one row of a table, which can have only so many columns.
  images: (cells) => png(cells.slice(0, cells.length / 64)),
};
