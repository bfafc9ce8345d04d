// supervised/encode.ts and the tasks' predictions, as the text of a module. Names and labels enter it only as JSON.
import { type Exportable, exportJavaScript } from '@thalweg/layers';
import { LINEAR_REACH } from '../supervised/encode.js';
import type { Encoding } from '../supervised/estimator.js';
import { totalWidth } from '../supervised/features.js';

/** JSON that can also stand in an HTML script element, and cannot reorder the text round it. */
export function literal(value: unknown): string {
  return JSON.stringify(value).replace(
    /[<\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const ENCODING = String.raw`
const isGap = (value) => value === null || value === '' || (typeof value === 'number' && !Number.isFinite(value));
const numberIn = (text) => (text.trim() === '' ? Number.NaN : Number(text));

/** Milliseconds since 1970. A time with no zone is in UTC. */
function timeIn(text) {
  const [, day, time = '00:00', zone = 'Z'] = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  return day ? Date.parse(day + 'T' + time + zone) : Number.NaN;
}

function quantityOf(value, { name, type }) {
  let x = Number.NaN;
  if (typeof value === 'number' || (type === 'date' && value instanceof Date)) x = Number(value);
  else if (typeof value === 'string') x = type === 'date' ? timeIn(value) : numberIn(value);
  if (Number.isFinite(x)) return x;
  const needed = type === 'date' ? 'a Date, milliseconds or ISO 8601 text' : 'a number';
  throw new TypeError('predict: ' + JSON.stringify(name) + ' must be ' + needed + ', or null for a gap, got ' + JSON.stringify(String(value)) + '.');
}

function encodeQuantity(value, feature, onNotice) {
  const { name, centre, scale, low, high, periods } = feature;
  if (isGap(value)) return new Array(1 + 2 * periods.length).fill(0);
  const x = quantityOf(value, feature);
  if (x < low - (high - low) / 2 || x > high + (high - low) / 2) {
    onNotice?.(JSON.stringify(name) + ' is far outside its range in training. Do not rely on this prediction.');
  }
  const z = (x - centre) / scale;
  const excess = Math.min(Math.abs(z), Number.MAX_VALUE) - ${LINEAR_REACH};
  const angles = periods.map((period) => (2 * Math.PI * (x % period)) / period);
  return [
    excess > 0 ? Math.sign(z) * (${LINEAR_REACH} + Math.log1p(excess)) : z,
    ...angles.flatMap((angle) => [Math.sin(angle), Math.cos(angle)]),
  ];
}

/** The number 7 is the label "07", unless there is a "7". */
function encodeLabel(value, { name, labels }, onNotice) {
  if (isGap(value)) return labels.map(() => 0);
  const text = String(value);
  let index = labels.indexOf(text);
  if (index < 0) index = labels.map(numberIn).lastIndexOf(numberIn(text));
  if (index < 0) onNotice?.(JSON.stringify(name) + ' has a label that the model does not know, so it tells it nothing.');
  return labels.map((_, i) => Number(i === index));
}

function encode(row, onNotice) {
  return features.flatMap((feature) => {
    const value = Object.hasOwn(row ?? {}, feature.name) ? row[feature.name] : undefined;
    if (value === undefined) {
      throw new TypeError('predict: the row needs the column ' + JSON.stringify(feature.name) + '. Give null for a gap.');
    }
    const own = (feature.type === 'category' ? encodeLabel : encodeQuantity)(value, feature, onNotice);
    return feature.hasGaps ? [...own, Number(isGap(value))] : own;
  });
}
`;

/** They call `forward` and `encode`, and read `output`. */
export const PREDICTIONS = {
  regression: `
/** From an object with a value for each of the columns, to { prediction } in the target's own units. */
export function predict(row, { onNotice } = {}) {
  const quantity = output.centre + output.scale * forward(encode(row, onNotice))[0];
  return { prediction: output.type === 'date' ? Math.round(quantity) : quantity };
}
`,
  classification: `
/** From an object with a value for each of the columns, to the likeliest class as { prediction, probability }. */
export function predict(row, { onNotice } = {}) {
  const logits = forward(encode(row, onNotice));
  const best = Math.max(...logits);
  const label = output.classes[logits.indexOf(best)];
  const probability = 1 / logits.reduce((sum, logit) => sum + Math.exp(logit - best), 0);
  return { prediction: output.type === 'number' ? Number(label) : label, probability };
}
`,
};

export function predictorJavaScript(network: Exportable, { features, target }: Encoding): string {
  return `${exportJavaScript(network, { inputs: totalWidth(features) })}
const features = [
${features.map((feature) => `  ${literal(feature)},`).join('\n')}
];
const output = ${literal(target)};

/** The names of the columns that a row must have, and of the one that is predicted. */
export const columns = features.map(({ name }) => name);
export const target = output.name;
${ENCODING}${PREDICTIONS[target.task]}`;
}
