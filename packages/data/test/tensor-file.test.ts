import { expect, test } from 'vitest';
import { decodeTensorFile, encodeTensorFile } from '../src/index.js';

const contents = {
  metadata: {
    kind: 'kan',
    format: '1',
    columns: '["a","é"]',
    quoted: '"a"',
    spaced: '[1, 2]',
    large: '1e+300',
  },
  tensors: {
    single: { shape: [2, 2], values: Float32Array.of(0.1, -0, 1e-45, 3.4028234e38) },
    double: { shape: [2], values: Float64Array.of(Math.PI, 2 ** 60) },
    flags: { shape: [], values: Uint8Array.of(1), dtype: 'BOOL' },
    none: { shape: [0, 3], values: new Int32Array(0) },
  },
};
const json = new TextDecoder().decode(encodeTensorFile(contents, 'json'));

test.each(['safetensors', 'json', 'cbor'])('%s is recognised, and loses nothing', (format) => {
  expect(decodeTensorFile(encodeTensorFile(contents, format))).toEqual({ ...contents, format });
});

test('JSON shows its metadata as values, and may be saved again with a byte-order mark or in UTF-16', () => {
  expect(JSON.parse(json).metadata.columns).toEqual(['a', 'é']);
  for (const encoding of ['utf8', 'utf16le'])
    expect(decodeTensorFile(Buffer.from(`\ufeff\r\n${json}`, encoding)).tensors).toEqual(contents.tensors);
});

test.each([
  [json.slice(0, -9), /damaged, or is not JSON/],
  ['{"rows": []}', /not a model/],
  [json.replace('[2,2]', '[2,3]'), /"single" must have .* fills it/],
  [json.replace('"values":[1]', '"values":[256]'), /value 0 of "flags"/],
  [json.replace('-0.0', 'null'), /value 1 of "single"/],
])('damaged JSON %# is refused by name', (text, message) => {
  expect(() => decodeTensorFile(Buffer.from(text))).toThrow(message);
});

test('CBOR that is cut short, and values that JSON lacks, are refused', () => {
  expect(() => decodeTensorFile(encodeTensorFile(contents, 'cbor').slice(0, -3))).toThrow(/is not CBOR/);
  const tensors = { w: { shape: [1], values: Float32Array.of(Number.NaN) } };
  expect(() => encodeTensorFile({ tensors, metadata: {} }, 'json')).toThrow(/"w" holds NaN/);
});
