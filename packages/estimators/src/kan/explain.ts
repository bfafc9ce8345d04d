// Which columns a network leans on, and how its prediction follows each.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { mean, pacer } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';
import { attribute, type Kan, kanDiagram } from '@thalweg/kan';
import { key } from '@thalweg/tensor';
import type { Curve, Explanation, ScoreOptions } from '../model.js';
import { shuffled } from '../numeric/random.js';
import { type Rows, range, spread } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { encoderOf, scaledValues } from '../supervised/encode.js';
import type { Encoding } from '../supervised/estimator.js';
import { type Feature, inputNames, totalWidth, widthOf } from '../supervised/features.js';
import type { Predictor } from '../supervised/predictor.js';
import type { Target } from '../supervised/target.js';
import { requireColumn } from '../table/columns.js';

export interface Explained extends Encoding {
  readonly network: Kan;
  readonly predictor: Predictor;
}

export const MOST_ROWS = 1000;
const MOST_SHUFFLED = 200;
const MOST_CURVES = 20;
const CURVE_POINTS = 32;
const CURVE_ROWS = 128;

export function inputsOf(
  caller: string,
  { features }: Encoding,
  table: Table,
  most: number,
  { onNotice }: ScoreOptions = {},
): Float32Array {
  const encode = encoderOf(caller, table, features, onNotice);
  if (table.rowCount >= 2) return encode(spread(range(table.rowCount), most));
  throw new ThalwegError(`${caller}: it takes 2 rows or more, got ${table.rowCount}. Add rows.`);
}

export async function withTensor<Result>(
  network: Kan,
  inputs: Float32Array,
  body: (x: tf.Tensor) => Promise<Result>,
): Promise<Result> {
  const x = tf.tensor2d(inputs, [inputs.length / network.inputs, network.inputs]);
  try {
    return await body(x);
  } finally {
    x.dispose();
  }
}

/** The network's outputs: the scaled target, or each class's probability. */
function answersOf({ target, predictor }: Explained, inputs: Float32Array): Rows {
  const outputs = predictor.outputsOf(inputs);
  const { count, width, values } = outputs;
  if (target.task === 'classification')
    for (let row = 0; row < count; row++) softmaxInPlace(values.subarray(row * width, (row + 1) * width));
  return outputs;
}

/** For each feature, the root mean square of the change in the outputs when the rows swap its values at random. */
async function shuffleEffects(
  model: Explained,
  inputs: Float32Array,
  { signal }: ScoreOptions,
): Promise<number[]> {
  const pace = pacer(signal);
  const stride = model.network.inputs;
  const { count, values: before } = answersOf(model, inputs);
  const order = shuffled(key(0), count);
  const effects: number[] = [];
  let first = 0;
  for (const width of model.features.map(widthOf)) {
    const swapped = inputs.slice();
    for (const [i, row] of order.entries()) {
      const source = order[(i + 1) % count] * stride + first;
      swapped.set(inputs.subarray(source, source + width), row * stride + first);
    }
    effects.push(Math.sqrt(mean(answersOf(model, swapped).values.map((y, i) => (y - before[i]) ** 2))));
    first += width;
    await pace();
  }
  return effects;
}

/** For each feature, the scores of its inputs along the edges. It is one pass, but counts edges that cancel. */
async function edgeScores(
  { features, network }: Explained,
  inputs: Float32Array,
  { signal }: ScoreOptions,
): Promise<number[]> {
  const { inputs: scores } = await withTensor(network, inputs, (x) => attribute(network, x, { signal }));
  return features.map((feature) => scores.splice(0, widthOf(feature)).reduce((a, b) => a + b));
}

/** Each feature's share of what moves the prediction. */
export async function attributions(
  caller: string,
  model: Explained,
  table: Table,
  options: ScoreOptions,
): Promise<number[]> {
  const measure = model.features.length <= MOST_SHUFFLED ? shuffleEffects : edgeScores;
  const scores = await measure(model, inputsOf(caller, model, table, MOST_ROWS, options), options);
  const total = scores.reduce((sum, score) => sum + score) || 1;
  return scores.map((score) => score / total);
}

/** Where a curve is measured: at the commonest labels, at each of a few values, or evenly across all but the outliers. */
function pointsOf(feature: Feature, table: Table): Column {
  const { name, type } = feature;
  if (type === 'category') return { name, type, values: feature.labels.slice(0, MOST_CURVES) };
  const known = scaledValues('explain', requireColumn('explain', table, name), type).filter(Number.isFinite);
  const sorted = known.length > 0 ? known.sort() : Float64Array.of(feature.low, feature.high);
  const distinct = new Set(sorted);
  if (distinct.size <= CURVE_POINTS) return { name, type, values: Float64Array.from(distinct) };
  const outer = Math.floor(sorted.length / 200);
  const [low, high] = [sorted[outer], sorted[sorted.length - 1 - outer]];
  const at = (i: number): number => low + ((high - low) * i) / (CURVE_POINTS - 1);
  return { name, type, values: Float64Array.from(range(CURVE_POINTS), at) };
}

/** The mean over the rows of the prediction, or of each class's probability. */
function meansOf(target: Target, { count, width, values }: Rows): number[] {
  if (target.task === 'regression') return [target.centre + target.scale * mean(values)];
  return range(width).map((k) => mean(range(count).map((row) => values[row * width + k])));
}

/** Partial dependence: the mean prediction when every row is given each value of one column in turn. */
function curveOf(model: Explained, j: number, table: Table, inputs: Float32Array): Curve {
  const { features, target, network } = model;
  const points = pointsOf(features[j], table);
  const count = points.values.length;
  const encoded = encoderOf('explain', { rowCount: count, columns: [points] }, [features[j]])(range(count));
  const [first, width] = [totalWidth(features.slice(0, j)), widthOf(features[j])];
  const varied = inputs.slice();
  const means = range(count).map((p) => {
    const value = encoded.subarray(p * width, (p + 1) * width);
    for (let at = first; at < varied.length; at += network.inputs) varied.set(value, at);
    return meansOf(target, answersOf(model, varied));
  });
  const labels = target.task === 'regression' ? [target.name] : target.classes;
  return {
    x: [...points.values] as Curve['x'],
    series: labels.map((label, k) => ({ label, y: means.map((all) => all[k]) })),
  };
}

export async function explain(model: Explained, table: Table, options: ScoreOptions): Promise<Explanation> {
  const { features, target, network } = model;
  const { signal, onProgress } = options;
  const pace = pacer(signal);
  const shares = await attributions('explain', model, table, options);
  const diagram = await withTensor(network, inputsOf('explain', model, table, MOST_ROWS), (x) =>
    kanDiagram(network, x, {
      inputNames: features.flatMap(inputNames),
      outputNames: target.task === 'regression' ? [target.name] : target.classes,
      signal,
    }),
  );
  const inputs = inputsOf('explain', model, table, CURVE_ROWS);
  const ranked = range(features.length).sort((a, b) => shares[b] - shares[a]);
  const total = Math.min(ranked.length, MOST_CURVES);
  const curves: Curve[] = [];
  for (const j of ranked.slice(0, total)) {
    await pace();
    curves.push(curveOf(model, j, table, inputs));
    onProgress?.({ phase: 'explain', done: curves.length, total });
  }
  return {
    rows: Math.min(table.rowCount, MOST_ROWS),
    target: { name: target.name, type: target.task === 'regression' ? target.type : 'category' },
    columns: ranked.map((j, rank) => {
      const { name, type } = features[j];
      return { name, type, attribution: shares[j], ...(rank < total && { curve: curves[rank] }) };
    }),
    diagram,
  };
}
