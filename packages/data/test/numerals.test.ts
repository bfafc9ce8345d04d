import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumeralReader } from '../src/csv/numerals.js';
import { parseTable } from '../src/index.js';
import { numeralSpellings, readNumber, spellingOf } from '../src/infer/spelling.js';

function misread(texts) {
  const [{ values }] = parseTable(`x,y\n${texts.join(',0\n')},0`).columns;
  return texts.filter((text, row) => !Object.is(values[row], Number(text)));
}

const ordinary = fc.tuple(
  fc.noBias(fc.bigInt(1n << 52n, (1n << 53n) - 1n)),
  fc.integer({ min: -80, max: 10 }),
);

test('numbers are rounded as Number rounds them', () => {
  const texts = fc
    .sample(ordinary, { seed: 6, numRuns: 20_000 })
    .map(([mantissa, exponent]) => Number(mantissa) * 2 ** exponent)
    .flatMap((x) => [x.toExponential(), (-x).toExponential(18), x.toFixed(7), x.toExponential(13)]);
  const edges = [
    '-0.0',
    '5e-324',
    '1.7976931348623157e308',
    '1e999',
    '1e22',
    '1e23',
    '2.2250738585072011e-308',
  ];
  expect(misread([...texts, ...edges, `0.${'3'.repeat(400)}`, '1e00001'])).toEqual([]);
});

test('so are those at and beside the midpoint of two floats', () => {
  const texts = fc.sample(ordinary, { seed: 7, numRuns: 3000 }).flatMap(([mantissa], index) => {
    // (2m + 1) / 2^k, written out in full.
    const k = BigInt(1 + (index % 9));
    return [-1n, 0n, 1n].map((nudge) => `${(2n * mantissa + 1n) * 5n ** k + nudge}e-${k}`);
  });
  expect(misread(texts)).toEqual([]);
});

test('a numeral read in place has the spelling and value of its text', () => {
  const reader = new NumeralReader(1, ';');
  let taken = 0;
  for (const text of fc.sample(fc.string({ unit: fc.constantFrom(...'0001234599.,-e+é'), maxLength: 8 }), {
    seed: 8,
    numRuns: 30_000,
  })) {
    reader.load(`${text}\n`);
    if (reader.readRun(0, 0) === 0) continue;
    taken++;
    expect([numeralSpellings[reader.spellings[0]], reader.values[0]], text).toEqual([
      spellingOf(text),
      readNumber(text, text.includes(',') ? ',' : '.'),
    ]);
  }
  expect(taken).toBeGreaterThan(3000);
});
