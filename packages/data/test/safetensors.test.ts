import { expect, test } from 'vitest';
import { decodeSafetensors, encodeSafetensors } from '../src/index.js';

/** A file laid out byte by byte, as the format describes. */
function file(header, data = []) {
  const text = Buffer.from(JSON.stringify(header));
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(text.length));
  return Buffer.concat([length, text, Buffer.from(data)]);
}

const pair = { dtype: 'F32', shape: [2], data_offsets: [0, 8] };
const oneAndMinusTwo = [0, 0, 0x80, 0x3f, 0, 0, 0, 0xc0];
const w = { shape: [2], values: Float32Array.of(1, -2) };

test('reads little-endian values from an unaligned file', () => {
  const bytes = file({ __metadata__: { kind: 'ebm' }, w: pair }, oneAndMinusTwo);
  expect(decodeSafetensors(bytes)).toEqual({ tensors: { w }, metadata: { kind: 'ebm' } });
});

test('writes an aligned header and then the values', () => {
  const view = { shape: [2], values: Float32Array.of(9, 1, -2).subarray(1) };
  const bytes = Buffer.from(encodeSafetensors({ tensors: { w: view }, metadata: {} }));
  const start = 8 + Number(bytes.readBigUInt64LE());
  expect(start % 8).toBe(0);
  expect(JSON.parse(bytes.toString('utf8', 8, start)).w).toEqual(pair);
  expect([...bytes.subarray(start)]).toEqual(oneAndMinusTwo);
});

test('the bytes do not depend on the order of keys', () => {
  expect(encodeSafetensors({ tensors: { a: w, b: w }, metadata: { p: '1', q: '2' } })).toEqual(
    encodeSafetensors({ tensors: { b: w, a: w }, metadata: { q: '2', p: '1' } }),
  );
});

test.each([
  ['only 0 bytes', new Uint8Array()],
  ['does not start with the length', Buffer.from('x,y\n1,2\n3,4\n')],
  ['cut short', file({ w: pair }, [0])],
  ['goes on after', file({}, [0])],
  ['overlaps', file({ a: pair, b: pair }, oneAndMinusTwo)],
  ['does not match its size', file({ w: { ...pair, shape: [2 ** 40] } }, oneAndMinusTwo)],
  ['has the type "C64"', file({ w: { ...pair, dtype: 'C64' } })],
])('refuses a file: %s', (cause, bytes) => {
  expect(() => decodeSafetensors(bytes, { name: 'model' })).toThrow(new RegExp(`^model: .*${cause}`));
});

test('refuses to write what could not be read', () => {
  expect(() => encodeSafetensors({ tensors: { w: { ...w, shape: [3] } }, metadata: {} })).toThrow(
    'shape [3]',
  );
  expect(() => encodeSafetensors({ tensors: {}, metadata: { n: 1 } })).toThrow('names to strings');
});
