import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { compile, key, normal } from '../src/index.js';
import { nearestIndices } from '../src/internal.js';
import { ENGINES, onEach } from './support/backends.js';

function search(queries, points) {
  const gap = (a, b) => a.reduce((sum, x, axis) => sum + (x - b[axis]) ** 2, 0);
  return queries.map((cloud, batch) =>
    cloud.map((query) => {
      const gaps = points[batch].map((point) => gap(query, point));
      return gaps.indexOf(Math.min(...gaps));
    }),
  );
}

onEach([...ENGINES, 'cpu'], (backend) => {
  it.each([
    [1, 1, 1, 1],
    [2, 65, 7, 2],
    [3, 131, 40, 3],
    [2, 9, 17, 16],
    [1, 5, 6, 17],
  ])('finds the nearest for %i batches of %i queries, %i points and %i dimensions', (batch, n, m, d) => {
    // Whole numbers give ties, and far from 0 they would spoil |q|² − 2 q·p + |p|².
    const [queries, points] = [n, m].map((count, i) =>
      tf.add(1e5, tf.round(tf.mul(2, normal(key(i), [batch, count, d])))),
    );
    expect(nearestIndices(queries, points).arraySync()).toEqual(
      search(queries.arraySync(), points.arraySync()),
    );
  });

  it('passes over points that are not finite, and refuses other shapes', () => {
    const points = tf.tensor3d([NaN, Infinity, 5, 1], [1, 4, 1]);
    expect(nearestIndices(tf.tensor3d([0, 9, NaN], [1, 3, 1]), points).arraySync()).toEqual([[3, 2, 0]]);
    expect(() => nearestIndices(tf.ones([2, 3, 1]), points)).toThrow(/got float32.*2, 3, 1/);
  });

  it.skipIf(backend === 'cpu')('compiles to one search', () => {
    const { instructions } = compile(nearestIndices).inspect(tf.ones([2, 99, 3]), tf.ones([2, 50, 3]));
    expect(instructions).toEqual([expect.stringContaining('nearestIndices')]);
  });
});
