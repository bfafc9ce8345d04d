import { expect, test } from 'vitest';
import { decodeSafetensors, encodeSafetensors, narrowTensors, widenTensors } from '../src/index.js';

// Three output channels: large weights, tiny ones, and zeros.
const weight = {
  shape: [100, 3],
  values: Float32Array.from({ length: 300 }, (_, i) => Math.sin(i) * [50, 1e-3, 0][i % 3]),
};
const bias = { shape: [3], values: Float32Array.of(0.1, 1e6, -3) };

test.each([
  ['float32', 4, () => 0],
  ['float16', 2, (value) => Math.max(Math.abs(value) * 2 ** -11, 2 ** -25)],
  ['int8', 1, (_, i) => [50, 1e-3, 0][i % 3] / 254],
])('%s takes %i bytes a weight, and is off by half a step at most', (precision, bytes, halfStep) => {
  const file = encodeSafetensors({ tensors: narrowTensors({ weight, bias }, precision), metadata: {} });
  const dataBytes = file.length - 8 - new DataView(file.buffer).getUint32(0, true);
  expect(dataBytes).toBe(300 * bytes + 12 + (precision === 'int8' ? 12 : 0));
  const read = widenTensors(decodeSafetensors(file).tensors);
  expect(Object.keys(read).sort()).toEqual(['bias', 'weight']);
  expect(read.bias).toEqual(bias);
  const isNear = (value, i) => Math.abs(read.weight.values[i] - value) <= halfStep(value, i);
  expect(weight.values.every(isNear)).toBe(true);
});

test('what a precision cannot hold, and scales that do not fit, are refused', () => {
  const of = (value) => ({ w: { shape: [1, 1], values: Float32Array.of(value) } });
  expect(() => narrowTensors(of(1e5), 'float16')).toThrow(/up to 65504.*"w" has 100000/);
  expect(() => narrowTensors(of(Number.NaN), 'int8')).toThrow(/"w" holds NaN/);
  expect(() => narrowTensors(of(1), 'int4')).toThrow(/one of float32, float16, int8/);
  expect(() => widenTensors({ ...narrowTensors(of(1), 'int8'), 'w:scale': bias })).toThrow(/damaged/);
});
