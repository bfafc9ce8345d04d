import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { mapItems, mismatch, requireObject, requireText } from './check.js';
import type { Figure } from './figure.js';
import { escapeText } from './markup.js';
import { reportCss } from './report-style.js';

/** A whole number is shown in full, and any other to six significant digits. */
export type ReportValue = string | number;

/** A table of a report page. */
export interface ReportTable {
  readonly header: readonly string[];
  readonly rows: readonly (readonly ReportValue[])[];
}

/** A heading of a report page, and what stands under it. */
export interface ReportSection {
  readonly heading: string;
  /** Plain text. Line breaks are kept. */
  readonly text?: string;
  readonly figures?: readonly Figure[];
  readonly table?: ReportTable;
}

/** The options of {@link reportPage}. */
export interface ReportPageOptions {
  title: string;
  /** Plain text. Line breaks are kept. */
  summary?: string;
  facts?: readonly (readonly [name: string, value: ReportValue])[];
  sections: readonly ReportSection[];
}

const caller = 'reportPage';

/** Figures go in as markup, so the browser is told to run and fetch nothing, wherever they came from. */
const policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

function textIn(tag: string, name: string, text: string): string {
  requireText(caller, { [name]: text });
  return `<${tag}>${escapeText(text)}</${tag}>`;
}

function paragraph(name: string, text: string | undefined): string {
  return text === undefined ? '' : textIn('p', name, text);
}

function valueText(value: ReportValue, name: string): string {
  if (typeof value === 'string') return escapeText(value);
  if (typeof value !== 'number') throw mismatch(caller, name, 'a string or a number', value);
  return String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(6)));
}

function factMarkup(fact: readonly [string, ReportValue], name: string): string {
  if (!Array.isArray(fact) || fact.length !== 2) throw mismatch(caller, name, '[name, value]', fact);
  return `<div>${textIn('dt', `${name}[0]`, fact[0])}<dd>${valueText(fact[1], `${name}[1]`)}</dd></div>`;
}

function figureMarkup(figure: Figure, name: string): string {
  if (typeof figure?.svg !== 'string' || !figure.svg.startsWith('<svg')) {
    throw mismatch(caller, name, 'a figure, such as linePlot gives', figure);
  }
  return `<figure>${figure.svg}</figure>`;
}

function tableMarkup(table: ReportTable, name: string): string {
  requireObject(caller, name, table);
  const { header, rows, ...rest } = table;
  requireNoOtherOptions(`${caller}, ${name}`, rest);
  const head = mapItems(caller, `${name}.header`, header, valueText);
  const body = mapItems(caller, `${name}.rows`, rows, (row, rowName) => {
    const cells = mapItems(caller, rowName, row, valueText);
    if (cells.length === head.length) return cells;
    throw new ThalwegError(
      `${caller}: ${rowName} needs ${head.length} cells like the header, got ${cells.length}. Use '' for a gap.`,
    );
  });
  const alignments = head.map((_, column) =>
    body.every((cells) => /^(?:[-−+]?[\d.]|-?Infinity$|NaN$|$)/.test(cells[column])) ? ' class="number"' : '',
  );
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, column) => `<${tag}${alignments[column]}>${cell}</${tag}>`).join('')}</tr>`;
  const lines = body.map((cells) => line('td', cells)).join('\n');
  return `<div class="table"><table><thead>${line('th', head)}</thead><tbody>${lines}</tbody></table></div>`;
}

function sectionMarkup(section: ReportSection, name: string): string {
  requireObject(caller, name, section);
  const { heading, text, figures = [], table, ...rest } = section;
  requireNoOtherOptions(`${caller}, ${name}`, rest);
  const drawn = mapItems(caller, `${name}.figures`, figures, figureMarkup).join('\n');
  const parts = [
    textIn('h2', `${name}.heading`, heading),
    paragraph(`${name}.text`, text),
    drawn && `<div class="figures">${drawn}</div>`,
    table === undefined ? '' : tableMarkup(table, `${name}.table`),
  ];
  return `<section>${parts.join('')}</section>`;
}

/** One HTML document that needs no script, network or other file, and follows the reader's light or dark scheme. */
export function reportPage(options: ReportPageOptions): string {
  requireObject(caller, 'options', options);
  const { title, summary, facts = [], sections, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  const listed = mapItems(caller, 'facts', facts, factMarkup).join('');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
${textIn('title', 'title', title)}
<style>${reportCss}</style>
</head>
<body>
<header>${textIn('h1', 'title', title)}${paragraph('summary', summary)}${listed && `<dl>${listed}</dl>`}</header>
<main>
${mapItems(caller, 'sections', sections, sectionMarkup).join('\n')}
</main>
</body>
</html>
`;
}
