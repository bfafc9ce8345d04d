import fc from 'fast-check';

const INSERTS = [
  '',
  '\n',
  ' ',
  '-',
  '-1',
  '0',
  '99999999999',
  '1e999',
  'nan',
  '\xff\xff\xff\x7f',
  '\0\0\0\0',
];

const edit = fc.record({
  at: fc.nat(1e6),
  removed: fc.constantFrom(0, 1, 1, 2, 4, 9, Infinity),
  added: fc.oneof(
    fc.constantFrom(...INSERTS).map((text) => Buffer.from(text, 'latin1')),
    fc.uint8Array({ maxLength: 3 }),
  ),
});

/** The bytes of a file after up to three random edits. */
export const damaged = (original) =>
  fc.noBias(fc.array(edit, { minLength: 1, maxLength: 3 })).map((edits) =>
    edits.reduce((all, { at, removed, added }) => {
      const place = at % (all.length + 1);
      return Buffer.concat([all.subarray(0, place), added, all.subarray(place + removed)]);
    }, original),
  );
