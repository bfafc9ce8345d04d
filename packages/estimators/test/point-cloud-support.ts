import { samplePoints, syntheticShape, tableFromClouds } from '@thalweg/geometry/point-clouds';

/** Boxes of 12 points or more. Those labelled `far` are a thousand times as large, and lie at x = 6,000,000. */
export function boxes(count) {
  const clouds = Array.from({ length: count }, (_, seed) => {
    const points = samplePoints(syntheticShape('box', { seed }), 12 + (seed % 5), { seed });
    return seed % 2 ? points.map((x, i) => 1000 * x + (i % 3 ? 0 : 6e6)) : points;
  });
  return tableFromClouds(clouds, { labels: clouds.map((_, i) => (i % 2 ? 'far' : 'near')) });
}
