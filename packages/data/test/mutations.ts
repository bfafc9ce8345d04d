import { ThalwegError } from '@thalweg/core';
import { unzipSync, zipSync } from 'fflate';
import { decodeSafetensors, decodeTable } from '../src/index.js';
import { fixture, fixturesLike } from './fixture-files.js';

/** All but those that are there to pass a limit. */
export const mutable = fixturesLike(/^(?!constant|doubling|far-corner|large)/);

/** Whole numbers below a bound, from a linear congruential generator. */
function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b9);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** Large numbers, as fixed-width integers, as varints and as text. */
const extremes = [
  '\xff\xff\xff\x7f',
  '\x7f\xff\xff\xff',
  '\xfe\xff\xff\xff\x07',
  '\xfe\xff\xff\x0f',
  '\0\0\0\0',
  '99999999',
].map((text) => [...Buffer.from(text, 'latin1')]);

const edits = [
  (bytes, at, below) => bytes.splice(at, 1, bytes[at] ^ (1 << below(8))),
  (bytes, at, below) => bytes.splice(at, 1, below(256)),
  (bytes, at, below) => {
    const extreme = extremes[below(extremes.length)];
    bytes.splice(at, extreme.length, ...extreme);
  },
  (bytes, at, below) => bytes.splice(at, 1, ...extremes[below(extremes.length)]),
  (bytes, at, below) => bytes.splice(at, 0, ...bytes.slice(below(bytes.length)).slice(0, 1 + below(16))),
  (bytes, at, below) => bytes.splice(at, below(4) === 0 ? Infinity : 1 + below(8)),
];

function mutate(original, below) {
  const bytes = [...original];
  for (let left = 1 + below(3); left > 0; left--)
    edits[below(edits.length)](bytes, below(bytes.length), below);
  return Uint8Array.from(bytes);
}

/** An archive's checksums stop most changes, so half of them are made to a file inside it. */
function mutant(name, seed) {
  const below = seeded(seed);
  if (!/\.(?:xlsx|npz)$/.test(name) || seed % 2 === 0) return mutate(fixture(name), below);
  const files = unzipSync(fixture(name));
  const names = Object.keys(files);
  const chosen = names[below(names.length)];
  return zipSync({ ...files, [chosen]: mutate(files[chosen], below) }, { level: 0 });
}

async function read(bytes, name) {
  if (name.endsWith('.safetensors')) return void decodeSafetensors(bytes, { name });
  const { rowCount, columns } = await decodeTable(bytes, { name });
  if (columns.some(({ values }) => values.length !== rowCount)) throw new Error('The columns are uneven.');
}

/** Reads `count` mutants of a fixture. Gives how many were refused, and any failure that is not a refusal. */
export async function fuzz(name, firstSeed, count) {
  const outcome = { refused: 0, failures: [] };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    await read(mutant(name, seed), name).catch((error) => {
      if (error instanceof ThalwegError && error.message.startsWith(name)) outcome.refused++;
      else outcome.failures.push(`seed ${seed}: ${error.stack}`);
    });
  }
  return outcome;
}
