// An image is resized along one axis at a time, by gathering its lines from places that the shapes decide.
import type * as tf from '@tensorflow/tfjs-core';
import { gather } from '../graph/arrays.js';
import { map } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import type { Value } from '../graph/node.js';
import type { Lowerings } from './lowering.js';

type Attrs = tf.ResizeBilinearAttrs;

function isResizable({ shape }: Value, { size }: Attrs): boolean {
  return shape.length === 4 && size.every((length) => Number.isInteger(length) && length > 0);
}

/** Where each new line lies among the old ones, measured from the image's edge if pixels have centres. */
function placesOf(images: Value, axis: number, { size, alignCorners, halfPixelCenters }: Attrs): number[] {
  const [from, length] = [images.shape[axis], size[axis - 1]];
  const ratio = alignCorners && length > 1 ? (from - 1) / (length - 1) : from / length;
  return Array.from({ length }, (_, i) => ratio * (halfPixelCenters ? i + 0.5 : i));
}

/** The lines at these places, or at the nearest edge. */
function linesAt(graph: Graph, images: Value, axis: number, places: readonly number[]): Value {
  const indices = Int32Array.from(places, (place) => Math.min(Math.max(place, 0), images.shape[axis] - 1));
  return gather(graph, images, graph.constant(indices, [indices.length], 'int32'), axis, 0);
}

function interpolate(graph: Graph, images: Value, axis: number, attrs: Attrs): Value {
  const places = placesOf(images, axis, attrs).map((place) => place - (attrs.halfPixelCenters ? 0.5 : 0));
  const [low, high] = [Math.floor, Math.ceil].map((round) => linesAt(graph, images, axis, places.map(round)));
  const fractions = Float32Array.from(places, (place) => place - Math.floor(place));
  const share = graph.constant(fractions, [places.length, 1, 1].slice(0, 4 - axis), 'float32');
  return map(graph, 'add', [low, map(graph, 'mul', [map(graph, 'sub', [high, low]), share])]);
}

export const RESIZING: Lowerings = {
  ResizeBilinear: (graph, { images }, attrs: Attrs) =>
    isResizable(images, attrs) && images.dtype === 'float32'
      ? [2, 1].reduce((resized, axis) => interpolate(graph, resized, axis, attrs), images)
      : undefined,
  ResizeNearestNeighbor: (graph, { images }, attrs: Attrs) => {
    if (!isResizable(images, attrs)) return undefined;
    const round = attrs.alignCorners ? Math.round : Math.floor;
    return [2, 1].reduce(
      (resized, axis) => linesAt(graph, resized, axis, placesOf(resized, axis, attrs).map(round)),
      images,
    );
  },
};
