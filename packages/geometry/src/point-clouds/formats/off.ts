import type { Mesh } from '../mesh.js';
import { MeshBuilder } from './builder.js';
import { CUT_SHORT, type Lines, shown, wordsOf } from './lines.js';

/** The letters stand for texture coordinates, colours and normals, which follow each vertex. */
const KEYWORD = /^(?:ST)?C?N?OFF\s*/i;
/** The fewest characters of a line: `0 0 0` and `1 0`, each with its end. */
const [VERTEX_LENGTH, FACE_LENGTH] = [6, 4];

/** The counts may stand on the keyword's line, even with no space after it, as they do in some files of ModelNet. */
function readCounts(lines: Lines): [vertices: number, faces: number, edges: number] {
  const first = lines.content() ?? '';
  if (!KEYWORD.test(first) && !/^\d/.test(first))
    throw lines.error(`an OFF file of three dimensions begins with OFF, got ${shown(first)}.`);
  const words = wordsOf(first.replace(KEYWORD, '') || (lines.content() ?? ''));
  if (/^binary$/i.test(words[0])) throw lines.error('binary OFF cannot be read. Save it as text, or as PLY.');
  return [
    lines.count(words[0], 'the count of vertices'),
    lines.count(words[1], 'the count of faces'),
    lines.count(words[2] ?? '0', 'the count of edges'),
  ];
}

export function readOff(lines: Lines): Mesh {
  const [vertices, faces, edges] = readCounts(lines);
  const header = lines.number;
  if (vertices * VERTEX_LENGTH + faces * FACE_LENGTH > lines.left + 1) {
    throw lines.error(
      `it announces ${vertices} vertices and ${faces} faces, more than the ${lines.left} characters after it can hold. ${CUT_SHORT}`,
    );
  }
  const mesh = new MeshBuilder((problem) => lines.error(problem));
  const next = (done: number, total: number, things: string): string[] => {
    const line = lines.content();
    if (line !== undefined) return wordsOf(line);
    throw lines.error(
      `it ends after ${done} of the ${total} ${things} that line ${header} announces. ${CUT_SHORT}`,
    );
  };
  for (let i = 0; i < vertices; i++) mesh.vertex(lines.point(next(i, vertices, 'vertices')));
  for (let i = 0; i < faces; i++) {
    const [first, ...rest] = next(i, faces, 'faces');
    const size = lines.count(first, "the count of a face's corners");
    if (size === 0 || rest.length < size)
      throw lines.error(`a face announces ${size} corners, and has ${rest.length} values. ${CUT_SHORT}`);
    mesh.face(
      rest.slice(0, size).map((word) => lines.count(word, 'a corner')),
      vertices,
    );
  }
  // A few writers list the edges, which others only count.
  for (let i = 0, line = lines.content(); line !== undefined; i++, line = lines.content()) {
    if (i < edges && wordsOf(line).length === 2) continue;
    throw lines.error(
      `it goes on after the ${vertices} vertices and ${faces} faces that line ${header} announces. Mend the counts.`,
    );
  }
  return mesh.finish();
}
