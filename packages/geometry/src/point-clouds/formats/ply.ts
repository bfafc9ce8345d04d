import type { Mesh } from '../mesh.js';
import { MeshBuilder } from './builder.js';
import { CUT_SHORT, Lines, shown, textOf } from './lines.js';
import { type Body, binaryBody, textBody } from './ply-body.js';
import { type Element, readHeader } from './ply-header.js';

const LONGEST_HEADER = 1 << 20;
const CORNER_NAMES = ['vertex_indices', 'vertex_index'];

/** Where the values begin, if the header says that they are bytes. It ends as its first line does. */
function binaryStart(bytes: Uint8Array): number | undefined {
  const text = new TextDecoder('latin1').decode(bytes.subarray(0, LONGEST_HEADER));
  const end = /^[ \t]*end_header[ \t]*(\r\n|\n|\r)/m.exec(text);
  if (!end || !/^[ \t]*format[ \t]+binary/m.test(text.slice(0, end.index))) return undefined;
  const isFirstValue = end[1] === '\r\n' && /^ply\r(?!\n)/.test(text);
  return end.index + end[0].length - Number(isFirstValue);
}

/** Refuses counts that the rest of the file has no room for, before any of it is read. */
function requireRoom(elements: readonly Element[], body: Body, header: Lines): void {
  let needed = 0;
  for (const { name, count, line, properties } of elements) {
    needed += count * properties.reduce((sum, property) => sum + body.leastSize(property), 0);
    if (needed <= body.left) continue;
    throw header.error(
      `it announces ${count} of ${shown(name)}, more than the rest of the file can hold. ${CUT_SHORT}`,
      line,
    );
  }
}

/** The places of the properties that make the mesh: a vertex's x, y and z, or a face's list of corners. */
function wantedOf({ name, line, properties, count }: Element, header: Lines): number[] {
  const isVertex = name === 'vertex';
  if (count === 0 || !(isVertex || name === 'face' || name === 'tristrips')) return [];
  return (isVertex ? [['x'], ['y'], ['z']] : [CORNER_NAMES]).map((names) => {
    const place = properties.findIndex(
      (one) => names.includes(one.name.toLowerCase()) && !one.length === isVertex,
    );
    if (place >= 0) return place;
    throw header.error(`the element ${name} needs the ${isVertex ? 'property' : 'list'} ${names[0]}.`, line);
  });
}

/** The wanted values of one item, in their order. */
function readItem({ properties }: Element, wanted: readonly number[], body: Body): number[] {
  const values: number[] = [];
  for (let place = 0; place < properties.length; place++) {
    const { type, length } = properties[place];
    const count = length ? body.read(length) : 1;
    if (!Number.isInteger(count) || count < 0) throw body.error(`a list cannot have the length ${count}.`);
    const slot = wanted.indexOf(place);
    if (slot < 0) body.skip(type, count);
    else for (let i = 0; i < count; i++) values[slot + i] = body.read(type);
  }
  body.end();
  return values;
}

/** Each three neighbours are a triangle, every other one turned over, and −1 begins a new strip. */
function addStrips(mesh: MeshBuilder, corners: readonly number[], vertexCount: number): void {
  for (let i = 0, run = 0; i < corners.length; i++) {
    run = corners[i] === -1 ? 0 : run + 1;
    if (run >= 3)
      mesh.face([corners[i - 1 - (run % 2)], corners[i - 2 + (run % 2)], corners[i]], vertexCount);
  }
}

/** Text, or bytes in either order. Properties and elements besides the vertices and the faces are passed over. */
export function readPly(bytes: Uint8Array, name: string): Mesh {
  const start = binaryStart(bytes);
  const header = new Lines(name, textOf(bytes.subarray(0, start)));
  const { encoding, elements } = readHeader(header);
  const body =
    encoding === 'ascii'
      ? textBody(header)
      : binaryBody(name, bytes, start ?? bytes.length, encoding === 'binary_little_endian');
  requireRoom(elements, body, header);
  const vertexCount = elements.reduce((sum, one) => sum + (one.name === 'vertex' ? one.count : 0), 0);
  const mesh = new MeshBuilder(body.error);
  for (const element of elements) {
    const wanted = wantedOf(element, header);
    for (let index = 0; index < element.count && element.properties.length > 0; index++) {
      body.begin(element, index);
      const values = readItem(element, wanted, body);
      if (element.name === 'vertex') mesh.vertex(values);
      else if (element.name === 'face') mesh.face(values, vertexCount);
      else if (element.name === 'tristrips') addStrips(mesh, values, vertexCount);
    }
  }
  if (!body.isOver()) throw body.error('it goes on after all that its header announces. Mend the counts.');
  return mesh.finish();
}
