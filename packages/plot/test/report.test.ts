import { expect, test } from 'vitest';
import { linePlot, reportPage } from '../src/index.js';

test('a report holds its figures and refers to nothing outside itself', () => {
  const figure = linePlot({
    title: 'T',
    xLabel: 'X',
    yLabel: 'Y',
    series: [{ label: 'a', x: [0, 1], y: [0, 1] }],
  });
  const html = reportPage({ title: 'T', sections: [{ heading: 'H', figures: [figure, figure] }] });
  expect(html.split(figure.svg)).toHaveLength(3);
  expect(html).not.toMatch(/<script|<link|\b(?:src|href|id)=|url\(|@import/);
});

test('every piece of text is escaped', () => {
  const text = '<img onerror="x">';
  const html = reportPage({
    title: text,
    summary: text,
    facts: [[text, text]],
    sections: [{ heading: text, text, table: { header: [text], rows: [[text]] } }],
  });
  expect(html).not.toContain('<img');
  expect(html.match(/&lt;img onerror=&quot;x&quot;&gt;/g)).toHaveLength(9);
});

test('whole numbers are shown in full, and others to six digits', () => {
  const table = { header: ['n', 'mean', 'name'], rows: [[123456789, 1 / 3, 'a']] };
  expect(reportPage({ title: 'T', sections: [{ heading: 'H', table }] })).toContain(
    '<td class="number">123456789</td><td class="number">0.333333</td><td>a</td>',
  );
});

test.each([
  [{ figure: [] }, 'sections[0]: there is no option "figure"'],
  [{ figures: ['<svg/>'] }, 'sections[0].figures[0] must be a figure'],
  [{ table: { header: ['a', 'b'], rows: [[1]] } }, 'rows[0] needs 2 cells like the header, got 1'],
  [{ table: { header: ['a'], rows: [[null]] } }, 'rows[0][0] must be a string or a number, got null'],
])('refuses the section %j', (section, message) => {
  expect(() => reportPage({ title: 'T', sections: [{ heading: 'H', ...section }] })).toThrow(message);
});
