import type { Mesh } from '../mesh.js';
import { MeshBuilder } from './builder.js';
import { CUT_SHORT, type Lines, wordsOf } from './lines.js';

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

/** The places of x, y and z, if the line names them. */
function axesNamedBy(line: string): number[] | undefined {
  const names = splitterFor(line)(line.replace(/^(?:\/\/|#)\s*/, '').toLowerCase());
  const places = ['x', 'y', 'z'].map((axis) => names.indexOf(axis));
  return places.includes(-1) ? undefined : places;
}

/** A point on each line, and perhaps more values after it. Before them may come their count, or the columns' names. */
export function readXyz(lines: Lines): Mesh {
  const mesh = new MeshBuilder((problem) => lines.error(problem));
  let axes = [0, 1, 2];
  let announced: { count: number; line: number } | undefined;
  let first: { split: (line: string) => string[]; width: number; line: number } | undefined;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const named = first ? undefined : axesNamedBy(line);
    axes = named ?? axes;
    if (named || /^(?:#|\/\/|[,;\s]*$)/.test(line)) continue;
    if (!first && !announced && /^\d+$/.test(line)) {
      announced = { count: Number(line), line: lines.number };
      continue;
    }
    const content = line.split('#', 1)[0].trimEnd();
    const split = first?.split ?? splitterFor(content);
    const values = split(content);
    first ??= { split, width: values.length, line: lines.number };
    if (values.length !== first.width)
      throw lines.error(
        `it has ${values.length} values, where line ${first.line} has ${first.width}. ${CUT_SHORT}`,
      );
    mesh.vertex(lines.point(axes.filter((axis) => axis < values.length).map((axis) => values[axis])));
  }
  if (announced && announced.count !== mesh.vertexCount)
    throw lines.error(
      `it announces ${announced.count} points, and the file has ${mesh.vertexCount}. ${CUT_SHORT}`,
      announced.line,
    );
  return mesh.finish();
}
