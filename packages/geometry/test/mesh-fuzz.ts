import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { expect } from 'vitest';
import { decodeMesh } from '../src/point-clouds/index.js';
import { damaged } from './damage.js';

/** A damaged file must be refused by name, or else give a mesh that is sound. Gives how many were refused. */
export function fuzz(name, original, numRuns) {
  let refused = 0;
  const survives = (bytes) => {
    try {
      const { vertices, triangles } = decodeMesh(bytes, { name });
      return vertices.every(Number.isFinite) && triangles.every((corner) => 3 * corner < vertices.length);
    } catch (error) {
      expect(error).toBeInstanceOf(ThalwegError);
      refused++;
      return error.message.startsWith(name);
    }
  };
  fc.assert(fc.property(damaged(original), survives), { seed: 1, numRuns });
  return refused;
}
