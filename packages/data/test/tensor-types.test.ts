import { expect, test } from 'vitest';
import { decodeSafetensors, encodeSafetensors } from '../src/index.js';
import * as smallFloats from '../src/small-floats.js';
import { fixture } from './fixture-files.js';

const fromTorch = decodeSafetensors(fixture('types.safetensors'));
const floats = (tenth, hundred = 100) => Float32Array.of(0, 1, 1.5, -2, tenth, hundred);
const [signed, unsigned] = [-2, 2].map((two) => [0, 1, 1, two, 0, 100]);

test.each([
  ['float64', Float64Array.of(0, 1, 1.5, -2, 0.1, 100)],
  ['float32', floats(0.1)],
  ['float16', floats(1638 / 2 ** 14), 'F16'],
  ['bfloat16', floats(205 / 2 ** 11), 'BF16'],
  ['float8_e4m3fn', floats(13 / 2 ** 7, 96), 'F8_E4M3'],
  ['float8_e5m2', floats(6 / 2 ** 6, 96), 'F8_E5M2'],
  ['int64', BigInt64Array.from(signed, BigInt)],
  ['uint64', BigUint64Array.from(unsigned, BigInt)],
  ['int32', Int32Array.from(signed)],
  ['uint32', Uint32Array.from(unsigned)],
  ['int16', Int16Array.from(signed)],
  ['uint16', Uint16Array.from(unsigned)],
  ['int8', Int8Array.from(signed)],
  ['uint8', Uint8Array.from(unsigned)],
  ['bool', Uint8Array.of(0, 1, 1, 1, 1, 1), 'BOOL'],
])("reads PyTorch's %s", (name, values, dtype = undefined) => {
  expect(fromTorch.tensors[name]).toEqual({ shape: [2, 3], values, dtype });
});

test('every type is written back as it was read', () => {
  expect(decodeSafetensors(encodeSafetensors(fromTorch))).toEqual(fromTorch);
});

test('a type needs the array that holds it', () => {
  const w = { shape: [1], values: Int8Array.of(1), dtype: 'F16' };
  expect(() => encodeSafetensors({ tensors: { w }, metadata: {} })).toThrow('must be a Float32Array');
});

test.each(Object.entries(smallFloats))('%s keeps every code, and rounds ties to even', (_, format) => {
  const { bits, decode, encode } = format;
  const codes = Array.from({ length: 2 ** bits }, (_, code) => code).filter(
    (code) => !Number.isNaN(decode(code)),
  );
  expect(codes.filter((code) => encode(decode(code)) !== code)).toEqual([]);
  const midway = (code) => (decode(code) + decode(code + 1)) / 2;
  const inner = codes.filter((code) => Number.isFinite(midway(code)));
  expect(inner.filter((code) => encode(midway(code)) !== code + (code % 2))).toEqual([]);
  expect(decode(encode(Number.NaN))).toBeNaN();
});
