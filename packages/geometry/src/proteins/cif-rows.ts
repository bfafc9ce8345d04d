// The syntax of CIF 1.1: values that are bare, quoted or between semicolons, as pairs or in loops.
import { shown } from '../point-clouds/formats/lines.js';
import { linesOf, type Refuse } from './structure.js';

interface Token {
  readonly text: string;
  readonly line: number;
  /** A quoted value is never a tag, a keyword or missing. */
  readonly isQuoted: boolean;
  readonly endsLine: boolean;
}

export interface Row {
  /** In lower case, as the names of items are: `atom_site`. */
  readonly category: string;
  readonly line: number;
  /** Nothing if the item is absent, `?` or `.`. */
  get(item: string): string | undefined;
}

/** A quote closes only before a space, so `"O5'"` and `'a dog's life'` are each one value. */
const WORD = /#.*|(['"])(.*?)\1(?=\s|$)|\S+/gs;

function* tokensOf(text: string, refuse: Refuse): Generator<Token> {
  let block: { line: number; parts: string[] } | undefined;
  for (const [line, whole] of linesOf(text)) {
    let content = whole;
    if (block && !content.startsWith(';')) block.parts.push(content);
    else if (block) {
      content = content.slice(1);
      yield {
        text: block.parts.join('\n'),
        line: block.line,
        isQuoted: true,
        endsLine: content.trim() === '',
      };
      block = undefined;
    } else if (content.startsWith(';')) block = { line, parts: [content.slice(1)] };
    if (block) continue;

    const words: RegExpExecArray[] = [];
    for (const word of content.matchAll(WORD)) {
      if (!word[1] && /^['"]/.test(word[0]))
        throw refuse(line, `the quote of ${shown(word[0])} is never closed. Mend the line.`);
      if (!word[0].startsWith('#')) words.push(word);
    }
    for (const [i, [bare, quote, quoted]] of words.entries())
      yield { text: quoted ?? bare, line, isQuoted: !!quote, endsLine: i === words.length - 1 };
  }
  if (block) throw refuse(block.line, 'this text is never closed by a semicolon. The file may be cut short.');
}

/** One category: its items, and the values of the row that is being read. */
interface Group {
  readonly category: string;
  readonly isLoop: boolean;
  readonly items: Map<string, number>;
  values: Token[];
  /** Whether the first row ended a line, as the others then must. Nothing until it is read. */
  isByLine?: boolean;
}

function takeRow(group: Group): Row {
  const { category, items, values } = group;
  group.values = [];
  const get = (item: string): string | undefined => {
    const token = values[items.get(item) ?? -1];
    return token && (token.isQuoted || (token.text !== '?' && token.text !== '.')) ? token.text : undefined;
  };
  return { category, line: values[0].line, get };
}

/** The rows of the `wanted` categories, up to the end of the first data block that has any. */
export function* cifRows(text: string, wanted: readonly string[], refuse: Refuse): Generator<Row> {
  let group: Group | undefined;
  let [isInHeader, hasRows] = [false, false];
  const uneven = ({ category, items, values }: Group, line: number): Error =>
    refuse(
      values[0]?.line ?? line,
      `this row of ${category} does not have its ${items.size} values. Mend the line, or get the whole file.`,
    );
  function* close(line: number): Generator<Row> {
    if (group && group.values.length !== (group.isLoop ? 0 : group.items.size)) throw uneven(group, line);
    if (group && !group.isLoop) yield takeRow(group);
    group = undefined;
  }

  let lastLine = 1;
  for (const token of tokensOf(text, refuse)) {
    lastLine = token.line;
    const keyword = token.isQuoted ? undefined : /^(?:_|loop_$|data_)/i.exec(token.text)?.[0].toLowerCase();
    if (keyword === '_') {
      const [category, item] = token.text.slice(1).toLowerCase().split('.');
      if (group?.category !== category || (group.isLoop && !isInHeader)) {
        yield* close(token.line);
        if (wanted.includes(category)) group = { category, isLoop: isInHeader, items: new Map(), values: [] };
      }
      if (group?.items.has(item))
        throw refuse(token.line, `${shown(token.text)} is named twice. Mend the line.`);
      group?.items.set(item, group.items.size);
      hasRows ||= group !== undefined;
      continue;
    }
    isInHeader = keyword === 'loop_';
    if (keyword) {
      yield* close(token.line);
      if (keyword === 'data_' && hasRows) return;
    } else if (group?.values.push(token) === group?.items.size && group?.isLoop) {
      group.isByLine ??= token.endsLine;
      if (group.isByLine && !token.endsLine) throw uneven(group, token.line);
      yield takeRow(group);
    }
  }
  yield* close(lastLine);
}
