// Programs for a network that reads images. They scale pixels as images/pixels.ts does.
import { createOnnxGraph, type Exportable, exportJavaScript } from '@thalweg/layers';
import type { ImageLayout } from '../images/index.js';
import type { Target } from '../supervised/target.js';
import type { ProgramFormat } from './index.js';
import { literal, PREDICTIONS } from './javascript.js';
import { outputsOf } from './onnx.js';

const ENCODING = `
/** From a flat list of pixels, row by row with the channels last, or an object with a value for each of the columns. */
function encode(row) {
  const isList = Array.isArray(row) || ArrayBuffer.isView(row);
  if (isList && row.length !== columns.length) {
    throw new TypeError('predict: an image of ' + shape.join('×') + ' has ' + columns.length + ' values, got ' + row.length + '.');
  }
  return columns.map((name, i) => {
    const value = isList ? row[i] : row?.[name];
    const x = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (Number.isFinite(x)) return (2 * (x - low)) / (high - low) - 1;
    throw new TypeError('predict: the pixel ' + JSON.stringify(name) + ' must be a number, got ' + String(value) + '.');
  });
}
`;

function javaScript(network: Exportable, { shape, columns, low, high }: ImageLayout, target: Target): string {
  return `${exportJavaScript(network, { inputs: columns.length })}
const [low, high] = ${literal([low, high])};
const output = ${literal(target)};

/** An image's height, width and channels, the names of its pixels, and the name of what is predicted. */
export const shape = ${literal(shape)};
export const columns = ${literal(columns)};
export const target = output.name;
${ENCODING}${PREDICTIONS[target.task]}`;
}

function onnx(network: Exportable, { shape, low, high }: ImageLayout, target: Target): Uint8Array {
  const graph = createOnnxGraph();
  const { node, constant } = graph;
  const pixels = graph.input('pixels', 'float32', ['rows', ...shape]);
  const centred = node('Sub', [pixels, constant('float32', [(low + high) / 2])]);
  const x = node('Mul', [centred, constant('float32', [2 / (high - low)])]);
  for (const [name, type, value] of outputsOf(graph, graph.apply(network, x, { inputs: shape }), target))
    graph.output(name, type, ['rows'], value);
  return graph.encode();
}

/** A program that takes pixels in the data's units, and gives what `predict` does. */
export function exportImagePredictor(
  format: ProgramFormat,
  network: Exportable,
  images: ImageLayout,
  target: Target,
): Uint8Array {
  return format === 'onnx'
    ? onnx(network, images, target)
    : new TextEncoder().encode(javaScript(network, images, target));
}
