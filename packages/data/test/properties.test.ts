import { ThalwegError } from '@thalweg/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeSafetensors,
  encodeSafetensors,
  formatCsv,
  parseTable,
  recordsFromTable,
  tableFromColumns,
} from '../src/index.js';

const awkward = fc.constantFrom(...'ab ,;|\t\n"\'=+-@#{}[]\\é語1.');
/** Text that is trimmed, and is neither a number nor a gap. */
const word = fc.string({ unit: awkward, maxLength: 6 }).map((text) => `${text}z`.trim());
const number = fc
  .oneof(
    fc.double(),
    fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
    fc.nat(3000),
  )
  .map((x) => x + 0);

const tables = fc.integer({ min: 1, max: 8 }).chain((rows) => {
  const exactly = { minLength: rows, maxLength: rows };
  const column = fc.oneof(
    fc.record({
      name: word,
      type: fc.constant('number'),
      values: fc.array(number, exactly).map((x) => Float64Array.from(x)),
    }),
    fc.record({ name: word, type: fc.constant('category'), values: fc.array(fc.option(word), exactly) }),
  );
  return fc
    .uniqueArray(column, { minLength: 1, maxLength: 4, selector: ({ name }) => name })
    .map(tableFromColumns);
});

test('CSV reads back as it was written, with no options', () => {
  fc.assert(
    fc.property(tables, (table) => {
      expect(recordsFromTable(parseTable(Buffer.from(formatCsv(table))))).toEqual(recordsFromTable(table));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('JSON reads as JSON.parse reads it', () => {
  fc.assert(
    fc.property(tables, fc.nat(2), (table, indent) => {
      const text = JSON.stringify(recordsFromTable(table), null, indent);
      expect(recordsFromTable(parseTable(text))).toEqual(JSON.parse(text));
    }),
    { seed: 2, numRuns: 300 },
  );
});

test('safetensors read back as they were written', () => {
  const tensor = fc.array(fc.nat(3), { maxLength: 3 }).chain((shape) => {
    const size = shape.reduce((a, b) => a * b, 1);
    const kinds = [fc.float32Array, fc.float64Array, fc.int32Array, fc.uint8Array];
    return fc
      .oneof(...kinds.map((kind) => kind({ minLength: size, maxLength: size })))
      .map((values) => ({ shape, values }));
  });
  const contents = fc.record({
    tensors: fc.dictionary(fc.string(), tensor),
    metadata: fc.dictionary(fc.string(), fc.string({ unit: 'binary' })),
  });
  fc.assert(
    fc.property(contents, (written) => {
      expect(decodeSafetensors(encodeSafetensors(written))).toEqual(written);
    }),
    { seed: 3, numRuns: 300 },
  );
});

function mutations(sample) {
  const marks = fc.constantFrom(...Buffer.from(',;\t\r\n "\\[]{}:#-.e09/*\0'));
  const edit = fc.tuple(
    fc.nat(sample.length),
    fc.oneof(fc.nat(2), fc.nat(sample.length)),
    fc.array(fc.oneof(marks, fc.nat(255)), { maxLength: 3 }),
  );
  return fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) => {
    const bytes = [...sample];
    for (const [at, removed, added] of edits) bytes.splice(at, removed, ...added);
    return Uint8Array.from(bytes);
  });
}

function isWholeTable(bytes) {
  const { rowCount, columns } = parseTable(bytes);
  return rowCount > 0 && tableFromColumns(columns).rowCount === rowCount;
}

function isWholeModel(bytes) {
  const tensors = Object.values(decodeSafetensors(bytes).tensors);
  return tensors.every(({ shape, values }) => shape.reduce((a, b) => a * b, 1) === values.length);
}

const model = { tensors: { w: { shape: [1, 2], values: Float32Array.of(1, 2) } }, metadata: { kind: 'ebm' } };

test.each([
  ['CSV', Buffer.from('# Title\nname,x,y\n,mm,kg\n"A ""b""\nc",1.5,2\né,NA,-3e2\n'), isWholeTable],
  ['decimal commas', Buffer.from('x\n1,5\n2,25\n1.234,5\n'), isWholeTable],
  ['UTF-16', Buffer.from('\ufeffx;y\r\n1,5;2\r\n', 'utf16le'), isWholeTable],
  ['JSON records', Buffer.from('[{"x":1.5,"s":"a\\n"}, /* c */ {"x":null,"s":[{}]}]'), isWholeTable],
  ['JSON arrays', Buffer.from('[["x","y"],[1,2],[3,null]]'), isWholeTable],
  ['JSON columns', Buffer.from('{"x":{"0":1},"y":{"0":[2]}}'), isWholeTable],
  ['safetensors', encodeSafetensors(model), isWholeModel],
])('damaged %s gives a sound result or a ThalwegError', (_, sample, isSound) => {
  fc.assert(
    fc.property(mutations(sample), (bytes) => {
      try {
        return isSound(bytes);
      } catch (error) {
        if (error instanceof ThalwegError) return !error.message.startsWith('tableFromColumns');
        throw error;
      }
    }),
    { seed: 4, numRuns: 1000 },
  );
});
