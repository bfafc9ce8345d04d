import type { Json } from '../json/scan.js';
import { quote, type Source } from '../source.js';
import { ByteReader, latin1, textOf } from './bytes.js';
import { integerCell } from './cells.js';
import { type Budget, formatLimits, valueBudget } from './limits.js';
import { unescapePython } from './python-literal.js';

/** What a list or a dict takes in memory, in values. */
const containerCost = 4;
const longestInteger = 128;

/**
 * The stack machine of Python's pickle, protocols 0 to 5, with only the operations that build plain data.
 * Tuples and sets become arrays, dicts become Maps with text keys, and bytes become text.
 */
class Machine {
  readonly reader: ByteReader;
  readonly source: Source;
  readonly budget: Budget;
  readonly stack: Json[] = [];
  readonly marks: number[] = [];
  readonly memo: Json[] = [];

  constructor(bytes: Uint8Array, source: Source) {
    this.reader = new ByteReader(bytes);
    this.source = source;
    this.budget = valueBudget(bytes.length, source, 3 * formatLimits.heldValues);
  }

  top(): Json {
    if (this.stack.length <= (this.marks.at(-1) ?? 0)) throw new Error('a value is missing');
    return this.stack[this.stack.length - 1];
  }

  pop(count: number): Json[] {
    if (this.stack.length - count < (this.marks.at(-1) ?? 0)) throw new Error('a value is missing');
    return this.stack.splice(this.stack.length - count);
  }

  popToMark(): Json[] {
    const mark = this.marks.pop();
    if (mark === undefined) throw new Error('a mark is missing');
    return this.stack.splice(mark);
  }

  line(): string {
    const { reader } = this;
    const end = reader.bytes.indexOf(10, reader.offset);
    return latin1(reader.take(end < 0 ? Infinity : end + 1 - reader.offset)).replace(/\r?\n$/, '');
  }

  counted(lengthBytes: number): Uint8Array {
    return this.reader.take(this.reader.unsigned(lengthBytes));
  }

  append(items: readonly Json[]): undefined {
    const list = this.top();
    if (!Array.isArray(list)) throw new Error('items are added to what is not a list');
    for (const item of items) list.push(item);
  }

  setItems(items: readonly Json[]): undefined {
    fill(this.top(), items);
  }

  put(index: number): undefined {
    // Python 2 counts from 1, and pickletools.optimize may leave gaps, but no index is past the file's length.
    if (!(index >= 0 && index <= this.reader.bytes.length)) throw new Error('a reference is out of range');
    this.memo[index] = this.top();
  }

  get(index: number): Json {
    if (this.memo[index] === undefined) throw new Error('a reference leads nowhere');
    return this.memo[index];
  }

  refuse(parts: readonly Json[]): never {
    const name = parts.map((part) => (typeof part === 'string' ? part : '?')).join('.');
    throw this.source.error(
      `it names the Python code ${quote(name)}, and code in a pickle is never run. ` +
        'Pickle only lists, dicts, numbers and strings, or save the table as Parquet, NPY or CSV.',
    );
  }
}

function fill(dict: Json, items: readonly Json[]): Json {
  if (!(dict instanceof Map) || items.length % 2 > 0) throw new Error('keys are set on what is not a dict');
  for (let at = 0; at < items.length; at += 2) {
    const key = items[at];
    if (typeof key === 'object' && key !== null) throw new Error('a key is neither text nor a number');
    dict.set(String(key), items[at + 1]);
  }
  return dict;
}

/** Two's complement, lowest byte first. */
function binaryInteger(bytes: Uint8Array): Json {
  if (bytes.length > longestInteger) throw new Error('a number is too long');
  const size = bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return integerCell(BigInt.asIntN(8 * bytes.length, size));
}

function textInteger(line: string): Json {
  if (line === '00' || line === '01') return line === '01';
  if (!/^-?\d{1,309}L?$/.test(line)) throw new Error('a number cannot be read');
  return integerCell(BigInt(line.replace('L', '')));
}

function textFloat(line: string): number {
  const value = Number(line.replace('inf', 'Infinity'));
  if (Number.isNaN(value) && line !== 'nan') throw new Error('a number cannot be read');
  return value;
}

/** A step of the machine. What it returns is pushed. */
type Operation = (machine: Machine) => Json | undefined;

function text(lengthBytes: number): Operation {
  return (machine) => textOf(machine.counted(lengthBytes));
}

function discarding(step: (machine: Machine) => unknown): Operation {
  return (machine) => void step(machine);
}

/** By opcode, each under its name in Python's `pickletools`. */
const operations: Readonly<Record<string, Operation>> = {
  /* PROTO */ '\x80': discarding(({ reader }) => reader.skip(1)),
  /* FRAME */ '\x95': discarding(({ reader }) => reader.skip(8)),
  /* MARK */ '(': discarding(({ marks, stack }) => marks.push(stack.length)),
  /* POP */ '0': discarding((m) => (m.marks.at(-1) === m.stack.length ? m.popToMark() : m.pop(1))),
  /* POP_MARK */ '1': discarding((m) => m.popToMark()),
  /* DUP */ '2': (m) => m.top(),

  /* NONE */ N: () => null,
  /* NEWTRUE */ '\x88': () => true,
  /* NEWFALSE */ '\x89': () => false,
  /* INT */ I: (m) => textInteger(m.line()),
  /* LONG */ L: (m) => textInteger(m.line()),
  /* BININT */ J: ({ reader }) => reader.unsigned(4) | 0,
  /* BININT1 */ K: ({ reader }) => reader.unsigned(1),
  /* BININT2 */ M: ({ reader }) => reader.unsigned(2),
  /* LONG1 */ '\x8a': (m) => binaryInteger(m.counted(1)),
  /* LONG4 */ '\x8b': (m) => binaryInteger(m.counted(4)),
  /* FLOAT */ F: (m) => textFloat(m.line()),
  /* BINFLOAT */ G: ({ reader }) => reader.view.getFloat64(reader.skip(8)),

  /* STRING */ S: (m) =>
    textOf(Uint8Array.from(unescapePython(m.line().slice(1, -1)), (c) => c.charCodeAt(0))),
  /* UNICODE */ V: (m) => m.line().replace(/\\(?:u[\da-f]{4}|U[\da-f]{8})/g, unescapePython),
  /* SHORT_BINSTRING */ U: text(1),
  /* BINSTRING */ T: text(4),
  /* SHORT_BINBYTES */ C: text(1),
  /* BINBYTES */ B: text(4),
  /* BINBYTES8 */ '\x8e': text(8),
  /* BYTEARRAY8 */ '\x96': text(8),
  /* SHORT_BINUNICODE */ '\x8c': text(1),
  /* BINUNICODE */ X: text(4),
  /* BINUNICODE8 */ '\x8d': text(8),

  /* EMPTY_LIST */ ']': () => [],
  /* EMPTY_TUPLE */ ')': () => [],
  /* EMPTY_SET */ '\x8f': () => [],
  /* EMPTY_DICT */ '}': () => new Map(),
  /* LIST */ l: (m) => m.popToMark(),
  /* TUPLE */ t: (m) => m.popToMark(),
  /* FROZENSET */ '\x91': (m) => m.popToMark(),
  /* TUPLE1 */ '\x85': (m) => m.pop(1),
  /* TUPLE2 */ '\x86': (m) => m.pop(2),
  /* TUPLE3 */ '\x87': (m) => m.pop(3),
  /* DICT */ d: (m) => fill(new Map(), m.popToMark()),
  /* APPEND */ a: (m) => m.append(m.pop(1)),
  /* APPENDS */ e: (m) => m.append(m.popToMark()),
  /* ADDITEMS */ '\x90': (m) => m.append(m.popToMark()),
  /* SETITEM */ s: (m) => m.setItems(m.pop(2)),
  /* SETITEMS */ u: (m) => m.setItems(m.popToMark()),

  /* PUT */ p: (m) => m.put(Number(m.line())),
  /* BINPUT */ q: (m) => m.put(m.reader.unsigned(1)),
  /* LONG_BINPUT */ r: (m) => m.put(m.reader.unsigned(4)),
  /* MEMOIZE */ '\x94': (m) => m.put(m.memo.length),
  /* GET */ g: (m) => m.get(Number(m.line())),
  /* BINGET */ h: (m) => m.get(m.reader.unsigned(1)),
  /* LONG_BINGET */ j: (m) => m.get(m.reader.unsigned(4)),

  /* GLOBAL */ c: (m) => m.refuse([m.line(), m.line()]),
  /* INST */ i: (m) => m.refuse([m.line(), m.line()]),
  /* STACK_GLOBAL */ '\x93': (m) => m.refuse(m.pop(2)),
  /* EXT1 */ '\x82': (m) => m.refuse([`copyreg extension ${m.reader.unsigned(1)}`]),
  /* EXT2 */ '\x83': (m) => m.refuse([`copyreg extension ${m.reader.unsigned(2)}`]),
  /* EXT4 */ '\x84': (m) => m.refuse([`copyreg extension ${m.reader.unsigned(4)}`]),
  /* PERSID */ P: (m) => m.refuse(['persistent_load']),
  /* BINPERSID */ Q: (m) => m.refuse(['persistent_load']),
};

const byOpcode = Array.from(
  { length: 256 },
  (_, code): Operation | undefined => operations[String.fromCharCode(code)],
);
const stop = '.'.charCodeAt(0);

/** The value of each pickle in `bytes`. Parts of one may be shared, and may hold themselves. */
export function unpickle(bytes: Uint8Array, source: Source): Json[] {
  const machine = new Machine(bytes, source);
  const { reader, stack, memo, budget } = machine;
  const values: Json[] = [];
  do {
    for (let code = reader.byte(); code !== stop; code = reader.byte()) {
      const operation = byOpcode[code];
      if (!operation) throw new Error(`byte ${reader.offset} is no operation on plain data`);
      const value = operation(machine);
      budget.spend(typeof value === 'object' ? containerCost : 1);
      if (value !== undefined) stack.push(value);
    }
    values.push(...machine.pop(1));
    memo.length = 0;
  } while (reader.left > 0);
  return values;
}
