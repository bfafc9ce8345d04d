import { expect, test } from 'vitest';
import { linePlot, picturePlot, reportPage } from '../src/index.js';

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

test('a picture holds its PNG, at its own proportions, and the page allows it', () => {
  const png = Uint8Array.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x0a\0\0\0\x03', (letter) =>
    letter.charCodeAt(0),
  );
  const figure = picturePlot({ title: 'T', png });
  expect(figure.svg).toContain(`href="data:image/png;base64,${Buffer.from(png).toString('base64')}"`);
  expect(figure.svg).toContain('width="320" height="96"');
  expect(reportPage({ title: 'T', sections: [{ heading: 'H', figures: [figure] }] })).toContain(
    'img-src data:',
  );
  expect(() => picturePlot({ title: 'T', png: png.subarray(1) })).toThrow('must be the bytes of a PNG');
});
