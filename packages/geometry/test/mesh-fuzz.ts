import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { expect } from 'vitest';
import { decodeMesh } from '../src/point-clouds/index.js';

const INSERTS = [
  '',
  '\n',
  ' ',
  '-',
  '-1',
  '0',
  '99999999999',
  '1e999',
  'nan',
  '\xff\xff\xff\x7f',
  '\0\0\0\0',
];

const edit = fc.record({
  at: fc.nat(1e6),
  removed: fc.constantFrom(0, 1, 1, 2, 4, 9, Infinity),
  added: fc.oneof(
    fc.constantFrom(...INSERTS).map((text) => Buffer.from(text, 'latin1')),
    fc.uint8Array({ maxLength: 3 }),
  ),
});

/** A damaged file must be refused by name, or else give a mesh that is sound. Gives how many were refused. */
export function fuzz(name, original, numRuns) {
  let refused = 0;
  const survives = (edits) => {
    const bytes = edits.reduce((all, { at, removed, added }) => {
      const place = at % (all.length + 1);
      return Buffer.concat([all.subarray(0, place), added, all.subarray(place + removed)]);
    }, original);
    try {
      const { vertices, triangles } = decodeMesh(bytes, { name });
      return vertices.every(Number.isFinite) && triangles.every((corner) => 3 * corner < vertices.length);
    } catch (error) {
      expect(error).toBeInstanceOf(ThalwegError);
      refused++;
      return error.message.startsWith(name);
    }
  };
  fc.assert(fc.property(fc.noBias(fc.array(edit, { minLength: 1, maxLength: 3 })), survives), {
    seed: 1,
    numRuns,
  });
  return refused;
}
