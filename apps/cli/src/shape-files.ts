import type { GeometryFiles } from './geometry-files.js';
import { progressBar } from './progress.js';

/** Between the cells of a grid of shapes, as a share of the largest shape. */
const GAP = 0.25;

const library = () => import('@thalweg/geometry/point-clouds');

export const shapeFiles: GeometryFiles = {
  things: 'shapes',
  names: /\.(?:ply|obj|off|xyz|xyzn|xyzrgb|pts)(?:\.gz)?$/i,
  extension: '.ply',
  async read(path, options) {
    const { readShapes } = await import('@thalweg/geometry/node');
    const show = progressBar();
    return readShapes(path, { ...options, onProgress: (progress) => show?.({ phase: 'read', ...progress }) });
  },
  async encodeEach(rows) {
    const { cloudsFromTable, encodePly } = await library();
    return cloudsFromTable(rows).map((cloud) => encodePly(cloud, { encoding: 'ascii' }));
  },
  /** Several shapes stand in a grid on the plane of x and y, since a PLY file holds one scene. */
  async encodeAll(rows) {
    const { cloudsFromTable, encodePly, normalizePoints } = await library();
    const clouds = cloudsFromTable(rows);
    if (clouds.length === 1) return encodePly(clouds[0], { encoding: 'ascii' });
    const boxes = clouds.map((cloud) => normalizePoints(cloud, { within: 'cube' }));
    const pitch = 2 * (1 + GAP) * boxes.reduce((most, { scale }) => Math.max(most, scale), 0);
    const perRow = Math.ceil(Math.sqrt(clouds.length));
    const scene = clouds.flatMap((cloud, i) => {
      const cell = [i % perRow, Math.floor(i / perRow), 0];
      return Array.from(cloud, (x, at) => x - boxes[i].center[at % 3] + pitch * cell[at % 3]);
    });
    return encodePly(scene, { encoding: 'ascii' });
  },
};
