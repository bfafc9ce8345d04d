import type { Json } from '../json/scan.js';
import type { Source } from '../source.js';
import { checkNesting } from './limits.js';

const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** The text between the quotes of a Python string. */
export function unescapePython(text: string): string {
  return text.replace(/\\(x[\da-f]{2}|u[\da-f]{4}|U[\da-f]{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
  );
}

const closers = new Map(['()', '[]', '{}'].map(([open, close]) => [open, close]));

/** Reads dicts, lists, tuples, strings, whole numbers, `True` and `False` as Python prints them. */
export function parsePythonLiteral(text: string, source: Source): Json {
  const token = /[\s,:]*(?:u?(['"])((?:\\.|(?!\1)[^\\])*)\1|(\d+)L?|(True|False|[()[\]{}]))/y;

  /** The next value, or nothing at `closer`. */
  function value(depth: number, closer?: string): Json | undefined {
    checkNesting(depth, source);
    const [, , string, digits, word] = token.exec(text) ?? [];
    if (string !== undefined) return unescapePython(string);
    if (digits !== undefined) return Number(digits);
    if (word === 'True' || word === 'False') return word === 'True';
    if (word !== undefined && word === closer) return undefined;
    const end = closers.get(word ?? '');
    if (!end) throw new Error('its header cannot be read');
    const items: Json[] = [];
    for (let item = value(depth + 1, end); item !== undefined; item = value(depth + 1, end)) items.push(item);
    if (word !== '{') return items;
    return new Map(items.flatMap((key, at) => (at % 2 === 0 ? [[String(key), items[at + 1] ?? null]] : [])));
  }

  return value(0) ?? null;
}
