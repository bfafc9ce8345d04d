import { join } from 'node:path';
import * as data from '@thalweg/data';
import * as images from '@thalweg/data/images';
import * as files from '@thalweg/data/node';
import { type Scale, variants } from '../component.js';
import { npy, png, WRITERS } from '../files/tables.js';
import { columnNames, matrix, numbers, numberTable, times, written } from '../inputs.js';
import { bound, type Direct, directFamily } from '../mechanisms.js';

const count = ({ batch }: Scale): number => 16 * batch;
const cells = (scale: Scale): number[][] => matrix(count(scale), scale.dim);
const table = (scale: Scale): data.Table => numberTable(columnNames(scale.dim), cells(scale));
const csv = (scale: Scale, folder: string): string => written(folder, 'table.csv', WRITERS.csv(cells(scale)));

function weights(scale: Scale): data.Safetensors {
  const shape = [count(scale), scale.dim];
  return { tensors: { weight: { shape, values: numbers(shape[0] * shape[1]) } }, metadata: {} };
}

const TENSOR_FORMATS = ['safetensors', 'json', 'cbor'] as const;
const picture = ({ batch, dim }: Scale): Uint8Array => png(matrix(batch / 2, dim));
const fields = (scale: Scale): Uint8Array => npy([scale.batch, 16, scale.dim], cells(scale).flat());
const frames = (scale: Scale): Promise<data.Frames[]> =>
  data.decodeTrajectories(fields(scale), { axes: 'ntw' });

export default directFamily(
  {
    package: 'data',
    family: 'readers and writers',
    work: '16 × `batch` rows of `dim` numbers; an image has fewer',
    main: ['decodeTable.parquet'],
  },
  'plain',
  {
    ...variants(
      'decodeTable',
      data.fileFormats,
      (format): Direct =>
        (scale) =>
          bound(data.decodeTable, WRITERS[format](cells(scale)), {
            format,
          }),
    ),
    parseTable: (scale) => bound(data.parseTable, WRITERS.csv(cells(scale))),
    formatCsv: (scale) => bound(data.formatCsv, table(scale)),
    tableFromColumns: (scale) => bound(data.tableFromColumns, table(scale).columns),
    tableFromRecords: (scale) => bound(data.tableFromRecords, data.recordsFromTable(table(scale))),
    recordsFromTable: (scale) => bound(data.recordsFromTable, table(scale)),
    readTable: (scale, folder) => bound(files.readTable, csv(scale, folder)),
    readBytes: (scale, folder) => bound(files.readBytes, csv(scale, folder)),
    streamTable(scale, folder) {
      const path = csv(scale, folder);
      return async () => {
        let rows = 0;
        for await (const { rowCount } of files.streamTable(path)) rows += rowCount;
        return rows;
      };
    },
    writeFileAtomic(scale, folder) {
      const bytes = WRITERS.csv(cells(scale));
      return () => files.writeFileAtomic(join(folder, 'table.csv'), bytes).then(() => bytes.length);
    },
    encodeSafetensors: (scale) => bound(data.encodeSafetensors, weights(scale)),
    decodeSafetensors: (scale) => bound(data.decodeSafetensors, data.encodeSafetensors(weights(scale))),
    ...variants(
      'encodeTensorFile',
      TENSOR_FORMATS,
      (format): Direct =>
        (scale) =>
          bound(data.encodeTensorFile, weights(scale), format),
    ),
    ...variants(
      'decodeTensorFile',
      TENSOR_FORMATS,
      (format): Direct =>
        (scale) =>
          bound(data.decodeTensorFile, data.encodeTensorFile(weights(scale), format)),
    ),
    narrowTensors: (scale) => bound(data.narrowTensors, weights(scale).tensors, 'int8'),
    widenTensors: (scale) => bound(data.widenTensors, data.narrowTensors(weights(scale).tensors, 'int8')),
    decodeImage: (scale) => bound(images.decodeImage, picture(scale)),
    encodePng: (scale) => bound(images.encodePng, images.decodeImage(picture(scale))),
    tileImages: ({ batch, dim }) =>
      bound(
        images.tileImages,
        times(batch, (seed) => images.decodeImage(png(matrix(16, dim, seed)))),
      ),
    decodeTrajectories: (scale) => bound(data.decodeTrajectories, fields(scale), { axes: 'ntw' }),
    readTrajectories: (scale, folder) =>
      bound(files.readTrajectories, written(folder, 'fields.npy', fields(scale)), { axes: 'ntw' }),
    joinFrames: async (scale) => bound(data.joinFrames, await frames(scale)),
    forecastPairs: async (scale) => bound(data.forecastPairs, await frames(scale)),
    ...variants(
      'toyData',
      data.toyDataNames,
      (name): Direct =>
        (scale) =>
          bound(data.toyData, name, { rows: count(scale) }),
    ),
    feynmanData: (scale) => bound(data.feynmanData, 'II.3.24', { rows: count(scale) }),
    functionData: (scale) =>
      bound(data.functionData, Math.hypot, {
        ranges: times(scale.dim, () => [-1, 1] as const),
        rows: count(scale),
      }),
  },
);
