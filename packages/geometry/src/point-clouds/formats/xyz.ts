import type { Mesh } from '../mesh.js';
import { MeshBuilder } from './builder.js';
import { CUT_SHORT, type Lines, wordsOf } from './lines.js';

const AXES = ['x', 'y', 'z'];
const MOST_COLUMNS = 1000;

/** Splits lines as `sample` is split. Where commas do not separate the values, they are decimal marks. */
function splitterFor(sample: string): (line: string) => string[] {
  const words = wordsOf(sample);
  const isSpaced = words.length >= 3 && !words.some((word) => word.startsWith(',') || word.endsWith(','));
  const separator = sample.includes(';') ? ';' : isSpaced || !sample.includes(',') ? /\s+/ : ',';
  return (line) => {
    const values = line.split(separator, MOST_COLUMNS).map((value) => value.trim().replace(/^"(.*)"$/, '$1'));
    return values.slice(0, values.findLastIndex(Boolean) + 1).map((value) => value.replace(',', '.'));
  };
}

interface Header {
  readonly names: readonly string[];
  /** One that does not fit the points may be prose. */
  readonly isComment: boolean;
}

/** The columns' names, if the line has x, y and z among them. */
function headerOf(line: string): Header | undefined {
  const text = line.replace(/^(?:\/\/|#)\s*(?:\w+:\s*)?/, '').toLowerCase();
  const names = splitterFor(text)(text);
  return AXES.every((axis) => names.includes(axis)) ? { names, isComment: /^[#/]/.test(line) } : undefined;
}

/** The places of x, y and z among `width` values. */
function axesOf(header: Header | undefined, width: number, lines: Lines): number[] {
  if (header?.names.length === width) return AXES.map((axis) => header.names.indexOf(axis));
  if (!header || header.isComment) return [0, 1, 2].slice(0, width);
  throw lines.error(`it has ${width} values, where the header names ${header.names.length}.`);
}

/** A point on each line, and perhaps more values after it. Before them may come their count, or the columns' names. */
export function readXyz(lines: Lines): Mesh {
  const mesh = new MeshBuilder((problem) => lines.error(problem));
  let header: Header | undefined;
  let announced: { count: number; line: number } | undefined;
  let first: { split: (line: string) => string[]; width: number; axes: number[]; line: number } | undefined;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const named = first ? undefined : headerOf(line);
    header = named ?? header;
    if (named || /^(?:#|\/\/|[,;\s]*$)/.test(line)) continue;
    if (!first && !announced && /^\d+$/.test(line)) {
      announced = { count: Number(line), line: lines.number };
      continue;
    }
    const content = line.split('#', 1)[0].trimEnd();
    const split = first?.split ?? splitterFor(content);
    const values = split(content);
    first ??= { split, width: values.length, axes: axesOf(header, values.length, lines), line: lines.number };
    if (values.length !== first.width)
      throw lines.error(
        `it has ${values.length} values, where line ${first.line} has ${first.width}. ${CUT_SHORT}`,
      );
    mesh.vertex(lines.point(first.axes.map((axis) => values[axis])));
  }
  if (announced && announced.count !== mesh.vertexCount)
    throw lines.error(
      `it announces ${announced.count} points, and the file has ${mesh.vertexCount}. ${CUT_SHORT}`,
      announced.line,
    );
  return mesh.finish();
}
