import { survivesAsNumber } from '../infer/spelling.js';
import { tableLimits } from '../limits.js';
import { countLineEnds, quote, type Source } from '../source.js';
import type { Text } from '../text/blocks.js';

export type Json = null | boolean | number | string | Json[] | Map<string, Json>;

export interface Located {
  readonly value: Json;
  readonly line: number;
}

const numberLiteral = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;

/** The last three are not JSON, but Python writes them. */
const keywords: ReadonlyArray<readonly [string, Json]> = [
  ['null', null],
  ['true', true],
  ['false', false],
  ['NaN', Number.NaN],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
];

/**
 * Reads JSON one value at a time. Unlike `JSON.parse`, it knows its line, keeps keys like "2024" in their order,
 * and gives an integer that a float64 would round as its digits. It lets comments and trailing commas pass.
 */
export class JsonScanner {
  private readonly blocks: Iterator<string>;
  private readonly source: Source;
  /** Whole lines, so that only a comment can run past its end. */
  private text = '';
  private at = 0;
  private line = 1;

  constructor(text: Text, source: Source) {
    this.blocks = text()[Symbol.iterator]();
    this.source = source;
  }

  /** The next character that matters, or `undefined` at the end. */
  peek(): string | undefined {
    for (;;) {
      while (this.at >= this.text.length) if (!this.nextBlock()) return undefined;
      const next = this.text[this.at];
      if (next === ' ' || next === '\t') this.at++;
      else if (next === '\n' || next === '\r' || next === '\ufeff') this.advanceTo(this.at + 1);
      else if (next !== '/' || !this.skipComment()) return next;
    }
  }

  /** The values up to the end of the text, as in JSON Lines. */
  *sequence(): Iterable<Located> {
    while (this.peek() !== undefined) yield { line: this.line, value: this.value() };
  }

  /** The items of the array that comes next. */
  *items(depth = 1): Iterable<Located> {
    this.expect('[');
    while (this.hasMore(']')) {
      yield { line: this.line, value: this.value(depth) };
      this.endMember(']');
    }
  }

  value(depth = 0): Json {
    const next = this.peek();
    if (next === '"') return this.string();
    if (next !== '[' && next !== '{') return this.literal();
    if (depth >= tableLimits.nesting) {
      throw this.error(
        `the JSON is nested deeper than the limit of ${tableLimits.nesting} levels. Flatten it.`,
      );
    }
    return next === '[' ? Array.from(this.items(depth + 1), ({ value }) => value) : this.object(depth + 1);
  }

  private object(depth: number): Map<string, Json> {
    const members = new Map<string, Json>();
    this.expect('{');
    while (this.hasMore('}')) {
      if (this.peek() !== '"') throw this.unexpected('a name in double quotes');
      const name = this.string();
      if (members.has(name))
        throw this.error(`one object has the name ${quote(name)} twice. Remove or rename one.`);
      this.expect(':');
      members.set(name, this.value(depth));
      this.endMember('}');
    }
    return members;
  }

  private string(): string {
    const { text, at: open } = this;
    let isEscaped = false;
    let close = open + 1;
    for (; text[close] !== '"'; close++) {
      if (close >= text.length || text[close] === '\n' || text[close] === '\r') {
        throw this.error('this is not valid JSON: a string opens here and does not close on the line.');
      }
      if (text[close] === '\\') {
        isEscaped = true;
        if (text[close + 1] === '"' || text[close + 1] === '\\') close++;
      }
    }
    this.at = close + 1;
    if (!isEscaped) return text.slice(open + 1, close);
    try {
      return JSON.parse(text.slice(open, close + 1));
    } catch {
      throw this.error(`this is not valid JSON: ${quote(text.slice(open + 1, close))} has a bad escape.`);
    }
  }

  private literal(): Json {
    numberLiteral.lastIndex = this.at;
    const match = numberLiteral.exec(this.text);
    if (match) {
      const [digits, fraction, exponent] = match;
      this.at += digits.length;
      return fraction || exponent || survivesAsNumber(digits) ? Number(digits) : digits;
    }
    const keyword = keywords.find(([word]) => this.text.startsWith(word, this.at));
    if (!keyword) throw this.unexpected('a value');
    this.at += keyword[0].length;
    return keyword[1];
  }

  private hasMore(closer: string): boolean {
    if (this.peek() !== closer) return true;
    this.at++;
    return false;
  }

  private endMember(closer: string): void {
    if (this.peek() === ',') this.at++;
    else if (this.peek() !== closer) throw this.unexpected(`"," or "${closer}"`);
  }

  private expect(mark: string): void {
    if (this.peek() !== mark) throw this.unexpected(`"${mark}"`);
    this.at++;
  }

  private skipComment(): boolean {
    const { text } = this;
    if (text.startsWith('//', this.at)) {
      while (this.at < text.length && text[this.at] !== '\n' && text[this.at] !== '\r') this.at++;
      return true;
    }
    if (!text.startsWith('/*', this.at)) return false;
    const where = `line ${this.line}`;
    let close = text.indexOf('*/', this.at + 2);
    for (; close < 0; close = this.text.indexOf('*/')) {
      this.advanceTo(this.text.length);
      if (!this.nextBlock())
        throw this.source.error('this is not valid JSON: a comment opens here and never closes.', where);
    }
    this.advanceTo(close + 2);
    return true;
  }

  private nextBlock(): boolean {
    const { done, value } = this.blocks.next();
    this.text = done ? '' : value;
    this.at = 0;
    return !done;
  }

  private advanceTo(end: number): void {
    this.line += countLineEnds(this.text, this.at, end);
    this.at = end;
  }

  private unexpected(wanted: string): Error {
    const [rest] = this.text.slice(this.at, this.at + 20).split(/[\r\n]/);
    const found = rest ? quote(rest) : 'the end of the file. It may have been cut short';
    return this.error(`this is not valid JSON: expected ${wanted}, but found ${found}.`);
  }

  private error(problem: string): Error {
    return this.source.error(problem, `line ${this.line}`);
  }
}
