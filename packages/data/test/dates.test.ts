import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatCsv, parseTable, tableFromColumns } from '../src/index.js';

function column(cells, options) {
  return parseTable(`when,x\n${cells.map((cell) => `"${cell}",1`).join('\n')}`, options).columns[0];
}

test.each([
  ...[
    '2024-03-25',
    '2024/3/25',
    '2024.03.25',
    '25/03/2024',
    '3/25/24',
    '25.03.2024',
    '25. 3. 2024',
    '25-Mar-24',
  ],
  ...['25MAR2024', '25th March 2024', 'Monday, March 25, 2024', 'Mar. 25 2024', '2024年3月25日'],
])('%s is a day', (text) => {
  expect(column([text, 'NA'])).toEqual({
    name: 'when',
    type: 'date',
    values: Float64Array.of(Date.UTC(2024, 2, 25), Number.NaN),
  });
});

test.each([
  ...['2024-03-25T14:30:00Z', '2024-03-25 14:30', '2024-03-25T16:00:00.000+01:30', '2024-03-25 09:30:00-05'],
  ...['3/25/2024 2:30 PM', 'Mon, 25 Mar 2024 14:30:00 GMT'],
])('%s is a time', (text) => {
  expect(column([text])).toMatchObject({
    values: Float64Array.of(Date.UTC(2024, 2, 25, 14, 30)),
    hasTime: true,
  });
});

test.each(['2023-02-29', '2024-13-01', '2024-01-01 25:00', '1.2.10', '12 Marks 2024', '10:30'])(
  '%s is text',
  (text) => {
    expect(column([text]).type).toBe('category');
  },
);

test('the order of day and month comes from the option, the column or its neighbours, and is never guessed', () => {
  const [january, february] = [Date.UTC(2024, 0, 2), Date.UTC(2024, 1, 1)];
  expect(column(['01/02/2024'], { dateOrder: 'mdy' }).values[0]).toBe(january);
  expect(column(['01/02/2024', '13/02/2024']).values[0]).toBe(february);
  expect(parseTable('from,to\n01/02/2024,01/13/2024').columns[0].values[0]).toBe(january);
  expect(() => column(['01/02/2024'])).toThrow(/line 2: the date "01\/02\/2024".*dateOrder option/);
  expect(() => column(['13/02/2024', '02/13/2024'])).toThrow('in one order');
  expect(() => column(['13/02/2024'], { dateOrder: 'mdy' })).toThrow('not a date in the order mdy');
});

test('a stray value among dates is located', () => {
  const notices = [];
  expect(column(['2024-01-01', 'soon'], { onNotice: (text) => notices.push(text) }).type).toBe('category');
  expect(notices.join()).toContain('such as "soon" at line 3');
});

test('dates in the first row show that there is no header', () => {
  expect(parseTable('2024-01-01,a\n2024-01-02,b').rowCount).toBe(2);
});

test('dates are written as ISO 8601, and read back', () => {
  const text = 'day,time\n2024-02-29,2024-03-25T00:00:00Z\n,2024-03-25T01:02:03.123456Z\n';
  expect(formatCsv(parseTable(text))).toBe(text);
  fc.assert(
    fc.property(fc.integer({ min: Date.parse('0001-01-01'), max: Date.parse('9999-12-31') }), (instant) => {
      const table = tableFromColumns([{ name: 'when', type: 'date', values: Float64Array.of(instant) }]);
      expect(parseTable(formatCsv(table)).columns[0].values[0]).toBe(instant);
    }),
    { seed: 9, numRuns: 500 },
  );
});
