import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gunzipStream } from '../src/formats/gzip.js';
import { namedSource } from '../src/source.js';

const parts = ['x,y\n', '', Array.from({ length: 300 }, (_, i) => `${i},${Math.sin(i)}\n`).join(''), '1,2\n'];
const members = parts.map((part) => gzipSync(part));
const file = Buffer.concat(members);

async function unpack(bytes, size = bytes.length) {
  const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  const chunks = [];
  for await (const chunk of gunzipStream(pieces, namedSource('a.gz'))) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

test.each([1, 3, 7, 25, 1000, 1e6])('several members are joined, in pieces of %i bytes', async (size) => {
  expect(await unpack(file, size)).toBe(parts.join(''));
});

test.each([1, 7, 1e6])('zeros after the last member are padding, in pieces of %i bytes', async (size) => {
  for (const count of [1, 2, 4]) {
    const padded = Buffer.concat([...members.slice(0, count), Buffer.alloc(512)]);
    expect(await unpack(padded, size)).toBe(parts.slice(0, count).join(''));
  }
});

test('long runs of zeros within a member are data', async () => {
  const text = `a${'\0'.repeat(50_000)}b`;
  expect(await unpack(gzipSync(text, { level: 0 }), 1000)).toBe(text);
});

test('a wrong checksum or length in any member is refused', async () => {
  let end = 0;
  for (const member of members) {
    end += member.length;
    for (const back of [8, 4]) {
      const damaged = Buffer.from(file);
      damaged[end - back] ^= 1;
      await expect(unpack(damaged)).rejects.toThrow('checksum');
    }
  }
});

test('a file that is cut anywhere in its last member is refused', async () => {
  for (let cut = 1; cut < members.at(-1).length; cut++) {
    await expect(unpack(file.subarray(0, -cut))).rejects.toThrow('not a whole gzip file');
  }
});

test('a name that never ends is refused', async () => {
  const header = Buffer.from([0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3]);
  await expect(unpack(Buffer.concat([header, Buffer.alloc(1e6, 'a')]))).rejects.toThrow(
    'header does not end',
  );
});
