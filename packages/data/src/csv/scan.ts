import { type Row, trim } from '../infer/grid.js';
import { tableLimits } from '../limits.js';
import { countLineEnds, type Source } from '../source.js';
import { unescapeFormula } from './formula.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;

const quoteAdvice = 'Close the quote, and double any quote that is part of the text.';

/** Splits delimited text into rows of trimmed cells. Every kind of line end counts, even within one file. */
class CsvScanner {
  private readonly text: string;
  private readonly delimiter: number;
  private readonly source: Source;
  private at = 0;
  private line = 1;

  constructor(text: string, delimiter: string, source: Source) {
    this.text = text;
    this.delimiter = delimiter.charCodeAt(0);
    this.source = source;
  }

  *rows(): Iterable<Row> {
    let emptyAbove = 0;
    while (this.at < this.text.length) {
      const position = this.line;
      const cells = this.cells();
      if (cells.every((cell) => cell === '')) {
        emptyAbove++;
      } else {
        yield { cells, position, emptyAbove };
        emptyAbove = 0;
      }
    }
  }

  private cells(): string[] {
    const { text, delimiter } = this;
    const cells: string[] = [];
    for (;;) {
      this.skipBlanks();
      const cell = text.charCodeAt(this.at) === QUOTE ? this.quotedCell() : this.bareCell();
      if (cells.push(unescapeFormula(trim(cell))) > tableLimits.columns) {
        throw this.error(
          `it has more than the limit of ${tableLimits.columns} columns. Keep only those you need.`,
        );
      }
      if (delimiter === SPACE) this.skipBlanks();
      if (this.atLineEnd()) break;
      if (delimiter !== SPACE) this.at++;
    }
    this.at += text.startsWith('\r\n', this.at) ? 2 : 1;
    this.line++;
    return cells;
  }

  private bareCell(): string {
    const { text, delimiter, at: start } = this;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === delimiter || code === LF || code === CR || (code === TAB && delimiter === SPACE)) break;
    }
    this.at = end;
    return text.slice(start, end);
  }

  private quotedCell(): string {
    const { text, at: open } = this;
    let close = text.indexOf('"', open + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    if (close < 0) throw this.error(`a quote opens here and never closes. ${quoteAdvice}`);
    const lineEnds = countLineEnds(text, open, close);

    this.at = close + 1;
    if (this.delimiter !== SPACE) this.skipBlanks();
    if (!this.atLineEnd() && text.charCodeAt(this.at) !== this.delimiter) {
      if (lineEnds > 0)
        throw this.error(`a quote opens here and is not closed at the end of a value. ${quoteAdvice}`);
      // The quotes belong to the text, as in: "Big" Bob
      return text.slice(open, this.at) + this.bareCell();
    }
    this.line += lineEnds;
    const cell = text.slice(open + 1, close).replaceAll('""', '"');
    return lineEnds > 0 ? cell.replaceAll('\r\n', '\n') : cell;
  }

  private skipBlanks(): void {
    for (; this.at < this.text.length; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code !== SPACE && (code !== TAB || this.delimiter === TAB)) return;
    }
  }

  private atLineEnd(): boolean {
    const code = this.text.charCodeAt(this.at);
    return this.at >= this.text.length || code === LF || code === CR;
  }

  private error(problem: string): Error {
    return this.source.error(problem, `line ${this.line}`);
  }
}

/** The rows of `text` that hold something. A space as `delimiter` stands for any run of spaces and tabs. */
export function scanCsv(text: string, delimiter: string, source: Source): Iterable<Row> {
  return new CsvScanner(text, delimiter, source).rows();
}
