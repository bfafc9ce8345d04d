import { type Cell, type Row, trim } from '../infer/grid.js';
import { tableLimits } from '../limits.js';
import { countLineEnds, type Source } from '../source.js';
import type { Text } from '../text/blocks.js';
import { unescapeFormula } from './formula.js';
import { NumeralReader } from './numerals.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const NINE = 0x39;

const quoteAdvice = 'Close the quote, and double any quote that is part of the text.';

const labelSlots = 1024;
/** V8 makes a longer slice a view, which would keep its whole block alive. */
const longestLabel = 12;

function tidy(cell: string): string {
  return unescapeFormula(trim(cell));
}

/** For a short `word`, this is quicker than `startsWith`. */
function standsAt(text: string, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++)
    if (text.charCodeAt(start + at) !== word.charCodeAt(at)) return false;
  return true;
}

/** Splits delimited text into rows of trimmed cells. Every kind of line end counts, even within one file. */
class CsvScanner {
  private readonly blocks: Iterator<string>;
  private readonly delimiter: number;
  private readonly source: Source;
  private readonly numerals: NumeralReader;
  /** Whole lines, from the start of the row or earlier. */
  private text = '';
  private at = 0;
  private rowStart = 0;
  private line = 1;
  private lastWidth = 0;
  /** Of the last bare cell. */
  private hash = 0;
  private readonly labels: string[] = new Array(labelSlots).fill('');
  /** Whether `text` was lengthened to finish a quoted value, and so can be cut again. */
  private hasGrown = false;

  constructor(text: Text, delimiter: string, numeralColumns: number, source: Source) {
    this.blocks = text()[Symbol.iterator]();
    this.delimiter = delimiter.charCodeAt(0);
    this.numerals = new NumeralReader(numeralColumns, delimiter);
    this.source = source;
  }

  *rows(): Iterable<Row> {
    const numerals = this.numerals.spellings.length > 0 ? this.numerals : undefined;
    let emptyAbove = 0;
    while (this.startRow()) {
      const position = this.line;
      const cells = this.cells();
      if (cells[0] === '' && cells.every((cell) => cell === '')) {
        emptyAbove++;
      } else {
        yield { cells, position, emptyAbove, numerals };
        emptyAbove = 0;
      }
    }
  }

  /** Nothing at the end. A last line is given a line end, so that no loop has to watch for the end of the text. */
  private nextBlock(): string | undefined {
    const { done, value } = this.blocks.next();
    if (done) return undefined;
    return value.endsWith('\n') || value.endsWith('\r') ? value : `${value}\n`;
  }

  private setText(text: string, at: number): void {
    this.text = text;
    this.numerals.load(text);
    this.at = at;
  }

  private startRow(): boolean {
    if (this.hasGrown) this.setText(this.text.slice(this.at), 0);
    this.hasGrown = false;
    if (this.at >= this.text.length) this.setText(this.nextBlock() ?? '', 0);
    this.rowStart = this.at;
    return this.text !== '';
  }

  /** Takes in more lines, at least doubling the row, so that a long value costs linear time. */
  private grow(): boolean {
    const parts = [this.text];
    for (let wanted = this.text.length - this.rowStart; wanted > 0; ) {
      const block = this.nextBlock();
      if (block === undefined) break;
      parts.push(block);
      wanted -= block.length;
    }
    this.setText(parts.join(''), this.at);
    this.hasGrown = true;
    return parts.length > 1;
  }

  private cells(): Cell[] {
    const { delimiter, numerals } = this;
    const cells: Cell[] = new Array(this.lastWidth);
    let count = 0;
    for (;;) {
      const code = this.skipBlanks();
      const pastNumerals = code > NINE ? count : numerals.readRun(count, this.at);
      if (pastNumerals > count) {
        while (count < pastNumerals) cells[count++] = 0;
        this.at = numerals.end;
      } else {
        if (count < numerals.spellings.length) numerals.spellings[count] = 0;
        cells[count++] = code === QUOTE ? tidy(this.quotedCell()) : this.label();
      }
      if (count > tableLimits.columns) {
        throw this.error(
          `it has more than the limit of ${tableLimits.columns} columns. Keep only those you need.`,
        );
      }
      const next = delimiter === SPACE ? this.skipBlanks() : this.text.charCodeAt(this.at);
      if (next === LF || next === CR) break;
      if (delimiter !== SPACE) this.at++;
    }
    if (count < cells.length) cells.length = count;
    this.lastWidth = count;
    this.at += this.text.charCodeAt(this.at) === CR && this.text.startsWith('\n', this.at + 1) ? 2 : 1;
    this.line++;
    return cells;
  }

  /** A bare cell. One that recurs is the very same string each time, which makes it quick to look up. */
  private label(): string {
    const start = this.at;
    this.skipBareCell();
    const { text, at: end, labels } = this;
    const slot = this.hash & (labelSlots - 1);
    const known = labels[slot];
    if (known.length === end - start && standsAt(text, start, known)) return known;
    const written = text.slice(start, end);
    const cell = tidy(written);
    if (cell.length === written.length && cell.length <= longestLabel) labels[slot] = cell;
    return cell;
  }

  private skipBareCell(): void {
    const { text, delimiter } = this;
    let end = this.at;
    let hash = 0;
    for (; ; end++) {
      const code = text.charCodeAt(end);
      if (code === delimiter || code === LF || code === CR || (code === TAB && delimiter === SPACE)) break;
      hash = (Math.imul(hash, 31) + code) | 0;
    }
    this.at = end;
    this.hash = hash;
  }

  private closingQuote(): number {
    for (let from = this.at + 1; ; ) {
      const close = this.text.indexOf('"', from);
      if ((close < 0 ? this.text.length : close) - this.rowStart > tableLimits.quotedCharacters) {
        throw this.error(
          `a quote opens here and does not close within the limit of ${tableLimits.quotedCharacters} characters. ${quoteAdvice}`,
        );
      }
      if (close >= 0 && this.text.charCodeAt(close + 1) !== QUOTE) return close;
      from = close < 0 ? this.text.length : close + 2;
      if (close < 0 && !this.grow()) throw this.error(`a quote opens here and never closes. ${quoteAdvice}`);
    }
  }

  private quotedCell(): string {
    const close = this.closingQuote();
    const { text, at: open } = this;
    const lineEnds = countLineEnds(text, open, close);

    this.at = close + 1;
    const next = this.delimiter === SPACE ? text.charCodeAt(this.at) : this.skipBlanks();
    if (next !== LF && next !== CR && next !== this.delimiter) {
      if (lineEnds > 0)
        throw this.error(`a quote opens here and is not closed at the end of a value. ${quoteAdvice}`);
      // The quotes belong to the text, as in: "Big" Bob
      this.skipBareCell();
      return text.slice(open, this.at);
    }
    this.line += lineEnds;
    const cell = text.slice(open + 1, close).replaceAll('""', '"');
    return lineEnds > 0 ? cell.replaceAll('\r\n', '\n') : cell;
  }

  /** Gives the code of the character that it stops at. */
  private skipBlanks(): number {
    for (; ; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code !== SPACE && (code !== TAB || this.delimiter === TAB)) return code;
    }
  }

  private error(problem: string): Error {
    return this.source.error(problem, `line ${this.line}`);
  }
}

/**
 * The rows of `text` that hold something. A space as `delimiter` stands for any run of spaces and tabs. Numbers in the
 * first `numeralColumns` columns come as the row's `numerals`.
 */
export function scanCsv(text: Text, delimiter: string, source: Source, numeralColumns = 0): Iterable<Row> {
  return new CsvScanner(text, delimiter, numeralColumns, source).rows();
}
