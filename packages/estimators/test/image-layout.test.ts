import { tableFromColumns } from '@thalweg/data';
import { pixelNames } from '@thalweg/data/images';
import { expect, test } from 'vitest';
import { findImages, imagesFromTable, pixelColumns, pixelsOf, requireImages } from '../src/images/index.js';

const numbered = (count) => Array.from({ length: count }, (_, index) => `c${index + 1}`);

function tableOf(names, value, arrayShape?) {
  return tableFromColumns(
    names.map((name, at) => ({
      name,
      type: 'number',
      values: Float64Array.from({ length: 6 }, (_, row) => value(row, at)),
      ...(at === 0 && { arrayShape }),
    })),
  );
}

const find = (table, shape?, more = {}) => findImages(table, { settings: { data: { shape } }, ...more });
const grey = tableOf(pixelNames(4, 5, 1), (row, at) => row + at);

test('image files bring their shape and range, and their pixels come back whole', () => {
  const layout = find(grey);
  expect(layout).toMatchObject({ shape: [4, 5, 1], low: 0, high: 255, isWhole: true });
  expect(pixelColumns(layout, pixelsOf('score', layout, grey))).toEqual(grey.columns);
  expect([...imagesFromTable({ images: layout }, grey)[2].values.subarray(0, 3)]).toEqual([2, 3, 4]);
});

test('an array with its channels first is put channels last', () => {
  const table = tableOf(numbered(48), (_, at) => at / 47, [3, 4, 4]);
  const layout = find(table);
  expect(layout).toMatchObject({ shape: [4, 4, 3], low: 0, high: 1, isWhole: false });
  expect(layout.columns.slice(0, 4)).toEqual(['c1', 'c17', 'c33', 'c2']);
  expect(find(tableOf(numbered(6), (row) => row, [3, 2]))).toBeUndefined();
});

test.each([0, 16])('a label at column %i of a table of pixels is not taken for one', (place) => {
  const table = tableOf(numbered(17), (row, at) => (at === place ? [0, 9, 0, 0, 9, 0][row] : row + at));
  const notices = [];
  const layout = find(table, [4, 4], { onNotice: (notice) => notices.push(notice) });
  expect(layout.columns).toEqual(numbered(17).toSpliced(place, 1));
  expect(notices.join()).toContain(`"c${place + 1}" is not taken`);
});

test('grey and colour stand in for each other, and files for a table of another range', () => {
  const colour = tableOf(pixelNames(4, 5, 3), (row, at) => row + Math.floor(at / 3));
  expect(pixelsOf('score', find(colour), grey)).toEqual(pixelsOf('score', find(colour), colour));
  const expected = [...pixelsOf('score', find(grey), grey)].map((value) => expect.closeTo(value, 6));
  expect([...pixelsOf('score', find(grey), colour)]).toEqual(expected);
  const small = find(
    tableOf(numbered(20), (row) => row),
    [4, 5],
  );
  expect([...pixelsOf('score', small, grey)]).toEqual(expected);
});

test('what does not fit is refused with the shapes', () => {
  const plain = tableOf(numbered(16), (row) => row);
  expect(() => find(plain, [5, 5])).toThrow('needs 25 columns of numbers, and the table has 16');
  expect(() => find(grey, [5, 4])).toThrow('data.shape is [5, 4], and the images are [4, 5, 1]');
  expect(() => requireImages('conv-kan', plain, { settings: { data: {} } })).toThrow('data.shape=[4,4,1]');
  expect(() => pixelsOf('score', find(plain, [4, 4]), grey)).toThrow('[4, 4, 1], got [4, 5, 1]');
  const gap = tableOf(numbered(16), (row, at) => (row === 2 && at === 3 ? NaN : row));
  expect(() => find(gap, [4, 4])).toThrow('"c4" is missing or infinite in row 3');
  expect(() =>
    find(
      tableOf(numbered(16), () => 7),
      [4, 4],
    ),
  ).toThrow('every pixel of every image is 7');
});
