import { extentOf, fractionOf } from './extent.js';
import type { Figure } from './figure.js';
import { countNote, drawDocument } from './frame.js';
import { element, escapeText, pixels } from './markup.js';
import {
  type NetworkEdge,
  type NetworkLayer,
  type NetworkPlotOptions,
  requireNetwork,
} from './network-check.js';
import { densityColour, seriesStyle } from './palette.js';
import { notFiniteNote } from './points.js';
import { textElement, textWidth } from './text.js';

type Point = readonly [x: number, y: number];
type Node = NetworkLayer['nodes'][number];

const margin = 12;
const top = 40;
const box = { width: 60, height: 40, padding: 5, gap: 6 };
const layerWidth = 230;
const nodeRadius = 8;
/** From a product to the sums that it multiplies, and between those. */
const factorGap = 24;
const labelRoom = 150;
const faintest = 0.18;
const fixedColour = seriesStyle(5).colour;

/** Spreads the nodes that are `shown` down a column, with room for their factors. */
function placeNodes(
  nodes: readonly Node[],
  shown: readonly number[],
  x: number,
  height: number,
): Map<number, Point> {
  const slot = height / shown.reduce((count, node) => count + nodes[node].factors, 0);
  let used = 0;
  return new Map(
    shown.map((node) => {
      used += nodes[node].factors;
      return [node, [x, top + (used - nodes[node].factors / 2) * slot]];
    }),
  );
}

function factorPoint([x, y]: Point, { factors }: Node, factor: number): Point {
  return factors === 1 ? [x, y] : [x - factorGap, y + (factor - (factors - 1) / 2) * factorGap];
}

/** An S from one point to another, level at both ends. */
function wire([x0, y0]: Point, [x1, y1]: Point): string {
  const [a, b, c, d, middle] = [x0, y0, x1, y1, (x0 + x1) / 2].map(pixels);
  return `M${a} ${b}C${middle} ${b} ${middle} ${d} ${c} ${d}`;
}

function isDrawn({ x, y }: NetworkEdge, i: number): boolean {
  return Number.isFinite(x[i]) && Number.isFinite(y[i]);
}

/** The curve in a box whose centre is given, on axes that it fills. */
function drawBox(edge: NetworkEdge, [centreX, centreY]: Point, colour: string): string {
  const [xRange, yRange] = [extentOf([edge.x]), extentOf([edge.y])];
  const path = Array.from(edge.x, (value, i) => {
    if (!isDrawn(edge, i)) return '';
    const x = centreX + (fractionOf(value, xRange) - 0.5) * (box.width - 2 * box.padding);
    const y = centreY - (fractionOf(edge.y[i], yRange) - 0.5) * (box.height - 2 * box.padding);
    return `${isDrawn(edge, i - 1) ? 'L' : 'M'}${pixels(x)} ${pixels(y)}`;
  });
  const [x, y] = [centreX - box.width / 2, centreY - box.height / 2];
  const span = (range: readonly number[]): string =>
    range.map((value) => Number(value.toPrecision(3))).join(' to ');
  const tooltip = `x from ${span(xRange)}, y from ${span(yRange)}, strength ${span([edge.strength])}`;
  const frame = {
    x,
    y,
    width: box.width,
    height: box.height,
    rx: 4,
    stroke: 'currentColor',
    'stroke-opacity': '0.5',
  };
  return [
    element('title', {}, escapeText(tooltip)),
    element('rect', { ...frame, fill: colour, 'fill-opacity': '0.07' }),
    element('path', { class: 'curve', d: path.join(''), fill: 'none', stroke: colour, 'stroke-width': 2 }),
    edge.label &&
      textElement(edge.label, { x: centreX, y: y - 4, 'text-anchor': 'middle' }, box.width + 10, 11),
  ].join('');
}

function drawNode([x, y]: Point, sign: 'sum' | 'product' | 'input'): string {
  if (sign === 'input') return element('circle', { cx: x + nodeRadius - 4, cy: y, r: 4 });
  const mark = sign === 'sum' ? 'm-4 0h8m-4-4v8' : 'm-3-3l6 6m0-6l-6 6';
  const style = { fill: 'none', stroke: 'currentColor', 'stroke-width': 1.3 };
  return (
    element('circle', { cx: x, cy: y, r: nodeRadius, ...style }) +
    element('path', { class: sign, d: `M${pixels(x)} ${pixels(y)}${mark}`, ...style })
  );
}

function drawTarget(point: Point, node: Node): string {
  if (node.factors === 1) return drawNode(point, 'sum');
  const factors = Array.from({ length: node.factors }, (_, factor) => factorPoint(point, node, factor));
  const links = factors.map(([x, y]) => wire([x + nodeRadius, y], [point[0] - nodeRadius, point[1]]));
  return [
    element('path', { d: links.join(''), fill: 'none', stroke: 'currentColor' }),
    ...factors.map((factor) => drawNode(factor, 'sum')),
    drawNode(point, 'product'),
  ].join('');
}

/** The height that an edge takes in its column. */
const roomOf = ({ label }: NetworkEdge): number => box.height + box.gap + (label ? 14 : 0);

const stackHeight = (edges: readonly NetworkEdge[]): number =>
  edges.reduce((sum, edge) => sum + roomOf(edge), 0);

function drawEdges(
  layer: NetworkLayer,
  sources: Map<number, Point>,
  targets: Map<number, Point>,
  height: number,
): string {
  const edges = layer.edges.toSorted(
    (a, b) => a.from - b.from || a.to - b.to || (a.factor ?? 0) - (b.factor ?? 0),
  );
  const strongest = Math.max(Number.MIN_VALUE, ...edges.map(({ strength }) => strength));
  const spare = (height - stackHeight(edges)) / edges.length;
  let bottom = top - spare / 2;
  const drawn = edges.map((edge) => {
    bottom += roomOf(edge) + spare;
    const start = sources.get(edge.from) as Point;
    const end = factorPoint(targets.get(edge.to) as Point, layer.nodes[edge.to], edge.factor ?? 0);
    const [x, y] = [start[0] + (layerWidth - factorGap / 2) / 2, bottom - (box.height + box.gap) / 2];
    const wires =
      wire([start[0] + nodeRadius, start[1]], [x - box.width / 2, y]) +
      wire([x + box.width / 2, y], [end[0] - nodeRadius, end[1]]);
    const opacity = faintest + (1 - faintest) * Math.sqrt(edge.strength / strongest);
    return element(
      'g',
      { class: 'edge', opacity: opacity.toFixed(2) },
      drawBox(edge, [x, y], edge.label ? fixedColour : densityColour) +
        element('path', { d: wires, fill: 'none', stroke: 'currentColor' }),
    );
  });
  return drawn.join('');
}

/** A network from left to right, with each edge's curve in a box. Nodes that no edge touches are left out. */
export function networkPlot(options: NetworkPlotOptions): Figure {
  requireNetwork(options);
  const { title, inputs, layers, hiddenEdges = 0 } = options;
  const columns = [inputs.map((label) => ({ label, factors: 1 })), ...layers.map(({ nodes }) => nodes)];
  const shown = columns.map((_, c) => {
    const touched = [
      ...(layers[c]?.edges ?? []).map(({ from }) => from),
      ...(layers[c - 1]?.edges ?? []).map(({ to }) => to),
    ];
    return [...new Set(touched)].sort((a, b) => a - b);
  });
  const widest = (c: number): number =>
    Math.min(labelRoom, Math.max(0, ...shown[c].map((node) => textWidth(columns[c][node].label))));
  const height = Math.max(
    ...layers.map(({ edges }) => stackHeight(edges)),
    ...shown.map((nodes, c) => nodes.reduce((sum, node) => sum + columns[c][node].factors * factorGap, 0)),
  );
  const left = margin + widest(0) + nodeRadius;
  const places = columns.map((nodes, c) => placeNodes(nodes, shown[c], left + c * layerWidth, height));

  const nodes = places.flatMap((column, c) =>
    [...column].map(([node, [x, y]]) => {
      const { label } = columns[c][node];
      const mark = c === 0 ? drawNode([x, y], 'input') : drawTarget([x, y], columns[c][node]);
      const between = { x, y: y - nodeRadius - 5, 'text-anchor': 'middle' };
      const ends = {
        0: { x: x - 6, y: y + 4, 'text-anchor': 'end' },
        [layers.length]: { x: x + nodeRadius + 6, y: y + 4 },
      };
      return mark + (label && textElement(label, ends[c] ?? between, labelRoom));
    }),
  );
  const gaps = layers.flatMap(({ edges }) =>
    edges.flatMap((edge) => Array.from(edge.x).filter((_, i) => !isDrawn(edge, i))),
  );
  return drawDocument({
    title,
    width: Math.ceil(left + layers.length * layerWidth + nodeRadius + 6 + widest(layers.length) + margin),
    bottom: top + height,
    markup:
      layers.map((layer, l) => drawEdges(layer, places[l], places[l + 1], height)).join('') + nodes.join(''),
    notes: [...countNote(hiddenEdges, 'Weaker edges not drawn'), ...notFiniteNote(gaps.length)],
  });
}
