import type { Mesh } from '../mesh.js';
import { MeshBuilder } from './builder.js';
import { CUT_SHORT, type Lines, shown, wordsOf } from './lines.js';

/** The format has no counts, but MeshLab writes them as comments, and nothing else shows a file that ends early. */
const ANNOUNCED = /^# (Vertices|Faces): (\d+)$/;
const CORNER = /^-?\d+(?:\/-?\d*){0,2}$/;

/** The words of a statement, which a backslash carries on to the next line. */
function statementOf(first: string, lines: Lines): string[] {
  const parts = [first.split('#', 1)[0].trimEnd()];
  // The name of a file may end in one too.
  while (/^[vf]\s/.test(first) && parts[parts.length - 1].endsWith('\\')) parts.push(lines.content() ?? '');
  return wordsOf(
    parts
      .map((part) => part.replace(/\\$/, ''))
      .join(' ')
      .trimEnd(),
  );
}

/** The vertex of each corner, from 0. In the file they count from 1, or back from the latest vertex. */
function cornersOf(words: readonly string[], known: number, lines: Lines): number[] {
  if (words.length < 3)
    throw lines.error(`a face needs 3 corners or more, got ${words.length}. ${CUT_SHORT}`);
  const formOf = (word: string): string => word.replace(/-?\d+/g, '1');
  const last = words[words.length - 1];
  if (lines.left === 0 && formOf(last) !== formOf(words[0]))
    throw lines.error(`the last corner, ${shown(last)}, is not written like the first. ${CUT_SHORT}`);
  return words.map((word) => {
    const index = CORNER.test(word) ? Number.parseInt(word, 10) : 0;
    if (index > 0 || (index < 0 && known + index >= 0)) return index > 0 ? index - 1 : known + index;
    throw lines.error(
      `a corner must be a vertex's number from 1, or from -1 back to -${known}, got ${shown(word)}.`,
    );
  });
}

/** All the objects and groups as one mesh. Materials, normals, texture coordinates and lines are passed over. */
export function readObj(lines: Lines): Mesh {
  const mesh = new MeshBuilder((problem) => lines.error(problem));
  const announced = new Map<string, { count: number; line: number }>();
  // A face may come before its vertices.
  let highest = { corner: -1, line: 0 };
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const [, things, count] = ANNOUNCED.exec(line) ?? [];
    if (things) announced.set(things.toLowerCase(), { count: Number(count), line: lines.number });
    const words = statementOf(line, lines);
    if (words[0] === 'v') mesh.vertex(lines.point(words, 1));
    else if (words[0] === 'f') {
      const corners = cornersOf(words.slice(1), mesh.vertexCount, lines);
      mesh.face(corners, Infinity);
      const corner = Math.max(...corners);
      if (corner > highest.corner) highest = { corner, line: lines.number };
    } else if (words[0] === 'surf')
      throw lines.error('a free-form surface cannot be read. Export it as polygons.');
    else if (!/^(?:[a-z]\w*)?$/i.test(words[0]))
      throw lines.error(`a statement begins with a keyword, such as v or f, got ${shown(words[0])}.`);
  }
  if (highest.corner >= mesh.vertexCount)
    throw lines.error(
      `a face has the vertex ${highest.corner + 1}, and there are only ${mesh.vertexCount}.`,
      highest.line,
    );
  for (const [things, { count, line }] of announced) {
    const found = things === 'faces' ? mesh.faceCount : mesh.vertexCount;
    if (found >= count) continue;
    throw lines.error(
      `it ends after ${found} of the ${count} ${things} that the comment on line ${line} announces. ${CUT_SHORT} If it is whole, delete the comment.`,
    );
  }
  return mesh.finish();
}
