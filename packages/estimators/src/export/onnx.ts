// supervised/encode.ts and the tasks' predictions, as ONNX nodes round the network. Scaling is in float64, as there.
import { createOnnxGraph, type Exportable, type OnnxGraph, type OnnxType } from '@thalweg/layers';
import { LINEAR_REACH } from '../supervised/encode.js';
import type { Encoding } from '../supervised/estimator.js';
import { type CategoryFeature, type ScaledFeature, widthOf } from '../supervised/features.js';
import type { Target } from '../supervised/target.js';

/** A float32 matrix, and which of the network's inputs each of its columns is. One that is none of them has −1. */
interface Block {
  readonly value: string;
  readonly places: readonly number[];
}

/** With the position of its first input. */
type Placed<Feature> = Feature & { readonly first: number };

type Output = [name: string, type: OnnxType, value: string];

const ROWS = ['rows'];

function asColumn({ node, constant }: OnnxGraph, input: string): string {
  return node('Unsqueeze', [input, constant('int64', [1])]);
}

function gapPlace(feature: Placed<ScaledFeature | CategoryFeature>): number {
  return feature.hasGaps ? feature.first + widthOf(feature) - 1 : -1;
}

/** All numbers and dates at once, so that the count of nodes hardly grows with the columns. */
function scaledBlocks(graph: OnnxGraph, features: readonly Placed<ScaledFeature>[]): Block[] {
  if (features.length === 0) return [];
  const { node, cast, constant } = graph;
  const numbers = (...values: number[]): string => constant('float64', values);
  const raw = node(
    'Concat',
    features.map(({ name }) => asColumn(graph, name)),
    { axis: 1 },
  );
  const isKnown = node('Less', [node('Abs', [raw]), numbers(Infinity)]);
  const centres = numbers(...features.map(({ centre }) => centre));
  const x = node('Where', [isKnown, raw, centres]);
  const z = node('Div', [node('Sub', [x, centres]), numbers(...features.map(({ scale }) => scale))]);
  const size = node('Min', [node('Abs', [z]), numbers(Number.MAX_VALUE)]);
  const near = node('Min', [size, numbers(LINEAR_REACH)]);
  const far = node('Log', [node('Add', [node('Sub', [size, near]), numbers(1)])]);
  const softened = node('Mul', [node('Sign', [z]), node('Add', [near, far])]);
  const blocks = [
    { value: cast(softened, 'float32'), places: features.map(({ first }) => first) },
    { value: cast(node('Not', [isKnown]), 'float32'), places: features.map(gapPlace) },
  ];

  const cycles = features.flatMap(({ periods, first }, column) =>
    periods.map((period, k) => ({ period, column, place: first + 1 + 2 * k })),
  );
  if (cycles.length === 0) return blocks;
  const columns = constant(
    'int64',
    cycles.map(({ column }) => column),
  );
  const periods = numbers(...cycles.map(({ period }) => period));
  const phases = node('Div', [
    node('Mod', [node('Gather', [x, columns], { axis: 1 }), periods], { fmod: 1 }),
    periods,
  ]);
  const angles = cast(node('Mul', [phases, numbers(2 * Math.PI)]), 'float32');
  const weights = node('Gather', [cast(isKnown, 'float32'), columns], { axis: 1 });
  const waves = ['Sin', 'Cos'].map((wave, shift) => ({
    value: node('Mul', [node(wave, [angles]), weights]),
    places: cycles.map(({ place }) => place + shift),
  }));
  return [...blocks, ...waves];
}

/** A gap is the empty string. */
function categoryBlock(graph: OnnxGraph, feature: Placed<CategoryFeature>): Block {
  const { name, labels, first } = feature;
  const matches = graph.node('Equal', [asColumn(graph, name), graph.constant('string', [...labels, ''])]);
  return {
    value: graph.cast(matches, 'float32'),
    places: [...labels.map((_, i) => first + i), gapPlace(feature)],
  };
}

export function outputsOf({ node, cast, constant }: OnnxGraph, y: string, target: Target): Output[] {
  if (target.task === 'regression') {
    const z = cast(node('Squeeze', [y, constant('int64', [1])]), 'float64');
    const quantity = node('Add', [
      node('Mul', [z, constant('float64', [target.scale])]),
      constant('float64', [target.centre]),
    ]);
    return [['prediction', 'float64', target.type === 'date' ? node('Round', [quantity]) : quantity]];
  }
  const type = target.type === 'number' ? 'float64' : 'string';
  const classes = constant(type, type === 'string' ? target.classes : target.classes.map(Number));
  const best = node('ReduceMax', [node('Softmax', [y]), constant('int64', [1])], { keepdims: 0 });
  return [
    ['prediction', type, node('Gather', [classes, node('ArgMax', [y], { axis: 1, keepdims: 0 })])],
    ['probability', 'float64', cast(best, 'float64')],
  ];
}

export function predictorOnnx(network: Exportable, { features, target }: Encoding): Uint8Array {
  const graph = createOnnxGraph();
  let width = 0;
  const placed = features.map((feature) => {
    graph.input(feature.name, feature.type === 'category' ? 'string' : 'float64', ROWS);
    width += widthOf(feature);
    return { ...feature, first: width - widthOf(feature) };
  });
  const blocks = [
    ...scaledBlocks(
      graph,
      placed.filter((feature) => feature.type !== 'category'),
    ),
    ...placed.flatMap((feature) => (feature.type === 'category' ? categoryBlock(graph, feature) : [])),
  ];
  const order = new Array<number>(width);
  for (const [column, place] of blocks.flatMap(({ places }) => places).entries())
    if (place >= 0) order[place] = column;
  const all = graph.node(
    'Concat',
    blocks.map(({ value }) => value),
    { axis: 1 },
  );
  const x = graph.node('Gather', [all, graph.constant('int64', order)], { axis: 1 });
  const y = graph.apply(network, x, { inputs: width });

  const taken = new Set(features.map(({ name }) => name));
  for (const [wanted, type, value] of outputsOf(graph, y, target)) {
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
    graph.output(name, type, ROWS, value);
  }
  return graph.encode();
}
