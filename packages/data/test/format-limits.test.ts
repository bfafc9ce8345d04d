import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { decodeTable } from '../src/index.js';
import { fixture } from './fixture-files.js';

const bytesOf = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const zeros = Buffer.alloc(40_000_000);
const deflatedZeros = deflateRawSync(zeros, { strategy: constants.Z_RLE });

function npy(header) {
  const length = Buffer.alloc(2);
  length.writeUInt16LE(header.length);
  return bytesOf('\x93NUMPY\x01\0', length, header);
}

const ofShape = (shape) => npy(`{'descr': '<f8', 'fortran_order': False, 'shape': (${shape}), }`);

function long(value) {
  const groups = [];
  for (let rest = 2 * value; groups.length === 0 || rest > 0; rest = Math.floor(rest / 128)) {
    groups.push((rest % 128) + (rest >= 128 ? 128 : 0));
  }
  return groups;
}

function avro(schema, count, block, codec = 'null') {
  const sized = (part) => bytesOf(long(part.length), part);
  const metadata = ['avro.schema', JSON.stringify(schema), 'avro.codec', codec].map(sized);
  const marker = 'm'.repeat(16);
  return bytesOf('Obj\x01', long(2), ...metadata, long(0), marker, long(count), sized(block), marker);
}

/** An archive of one deflated file, which declares to unpack to `size` bytes. */
function zipOfZeros(name, size) {
  const archive = Buffer.from(zipSync({ [name]: deflatedZeros }, { level: 0 }));
  const entry = archive.lastIndexOf('PK\x01\x02');
  archive.writeUInt16LE(8, entry + 10);
  archive.writeUInt32LE(size, entry + 24);
  return archive;
}

function withByteChanged(name, at) {
  const bytes = fixture(name);
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  return bytes;
}

const chain = { type: 'record', name: 'Link', fields: [{ name: 'next', type: 'Link' }] };
const zstdOfZeros = bytesOf('\x28\xb5\x2f\xfd\0\x58', '\x02\0\x10\0'.repeat(999), '\x03\0\x10\0');
const tooFar = 'unpacks to more than 32 MB';
const tooMany = 'stands for more than 5000000 values';
const tooDeep = 'deeper than the limit of 64';

test.each([
  ['a gzip bomb', gzipSync(zeros, { strategy: constants.Z_RLE }), tooFar],
  ['gzip within gzip', gzipSync(fixture('birds.csv.gz')), 'compressed twice'],
  ['gzip that is cut short', fixture('birds.csv.gz').subarray(0, -12), 'not a whole gzip file'],
  ['gzip with a wrong checksum', withByteChanged('birds.csv.gz', -6), 'not a whole gzip file'],
  ...['xl/workbook.xml', 'x.npy', 'x.csv'].flatMap((name) => [
    [`a zip bomb in ${name}`, zipOfZeros(name, zeros.length), tooFar],
    [`a zip bomb in ${name} that understates its size`, zipOfZeros(name, 100), 'longer than it declares'],
  ]),
  ['an archive with a changed byte', withByteChanged('birds.npz', 200), 'checksum does not match'],
  ['a sheet with a value in its far corner', fixture('far-corner.xlsx'), tooMany],
  ['Parquet of 20 million equal rows', fixture('constant.parquet'), tooMany],
  ['Parquet with a changed byte', withByteChanged('birds-checksums.parquet', 35), 'checksum does not match'],
  ['Parquet that is cut short', fixture('birds-none.parquet').subarray(0, 500), 'its end is missing'],
  ['an array of a trillion rows', ofShape('1000000000000, 2'), 'limit of 100000000 cells'],
  ['an array of a trillion empty rows', ofShape('1000000000000, 0'), 'limit of 100000000 cells'],
  ['an array of a billion columns', ofShape('0, 1000000000'), 'limit of 100000'],
  ['an array without its values', ofShape('1000000, 20'), 'needs 160000000 bytes, and it has 0'],
  ['a deep array header', npy('['.repeat(60000)), tooDeep],
  ['IDX of 2⁶⁴ values', bytesOf('\0\0\x08\x02', '\xff'.repeat(8)), 'more than the limit'],
  ['a pickle that doubles 50 times', fixture('doubling.pkl'), tooMany],
  ['a pickle that holds itself', fixture('loop.pkl'), tooDeep],
  ['a deep pickle', bytesOf('\x80\x04]', '\x85'.repeat(100000), '.'), tooDeep],
  ['a pickle with a far memo', bytesOf('\x80\x04]r\xff\xff\xff\x7f.'), 'out of range'],
  ['a pickle of an exabyte of text', bytesOf('\x80\x04\x8d\0\0\0\0\0\0\0\x10'), 'cut short'],
  ['Avro of a trillion nulls', avro('null', 1e12, ''), tooMany],
  [
    'an Avro row of a trillion nulls',
    avro({ type: 'array', items: 'null' }, 1, long(1e12)),
    'limit of 1000000',
  ],
  ['an Avro record that holds itself', avro(chain, 1, ''), tooDeep],
  ['an Avro deflate bomb', avro('int', 1, deflatedZeros, 'deflate'), tooFar],
  ['an Avro Snappy bomb', avro('int', 1, bytesOf(long(1e9), 'crc.'), 'snappy'), tooFar],
  ['an Avro Zstandard bomb', avro('int', 1, zstdOfZeros, 'zstandard'), tooFar],
  ['a large image', fixture('large.png'), '2000 × 2000 pixels'],
])('%s is refused', async (_, bytes, message) => {
  await expect(decodeTable(bytes, { name: 'data' })).rejects.toThrow(new RegExp(`^data\\b.*${message}`));
});
