// Wrong ways to call the addon. They use Node's own assertions, so that they also run in a sanitised process.
import assert from 'node:assert/strict';
import { parseOperationNames } from '../../src/machine/machine.js';
import type { Addon } from '../../src/machine/native.js';
import { Assembler, encode, operand, type Run } from './assembler.js';

const [INVALID_PROGRAM, HOST_FAILED] = [1, 3];
const SIZE = 40_003;

/** The addon skips to the arena's first whole cache line. */
export function withSlack({ buffers: [frame, ...rest] }: Pick<Run, 'buffers'>): Int32Array[] {
  return [new Int32Array(frame.length + 16), ...rest];
}

/** The arguments of a run that calls the host, and then copies its input to its output on two threads. */
function copying(addon: Addon, callHost: unknown = () => {}) {
  const program = new Assembler();
  const from = operand(program.input(new Int32Array(SIZE).fill(7)), false, [SIZE]);
  const to = operand(program.output(SIZE, 'bits'), true, [SIZE]);
  const copy = parseOperationNames(addon.operationNames).maps.indexOf('copy');
  program.emit(encode('host', [0]));
  program.emit(encode('map', [SIZE, 2, 1, ...from, ...to, copy, 1, 0, 0, 0]));
  const run = program.finish('copy', new Int32Array(32));
  const buffers = withSlack(run);
  const args: unknown[] = [0, 2, run.code, buffers, callHost];
  return { args, buffers, code: run.code, call: () => Reflect.apply(addon.run, undefined, args) };
}

/** Loops of `count` iterations, `depth` deep, around a host call. */
export function nestedLoops(depth: number, count: number): Run {
  let body = [1, 1, 0, 1, 1, ...encode('host', [0])];
  for (let level = 1; level < depth; level++) {
    body = [1, 1, 0, 1, 1, ...encode('loop', [count, 0, 0, 0, 0, 0, 0, ...body])];
  }
  const program = new Assembler();
  program.emit(encode('loop', [count, 0, 0, 0, 0, 0, 0, ...body]));
  return program.finish('nested loops');
}

function detach({ buffer }: Int32Array) {
  structuredClone(buffer, { transfer: [buffer as ArrayBuffer] });
}

function resizable({ length }: Int32Array) {
  const buffer = new ArrayBuffer(4 * length, { maxByteLength: 8 * length });
  return { array: new Int32Array(buffer), resize: (words: number) => buffer.resize(4 * words) };
}

function fail(): never {
  throw new RangeError('from JavaScript');
}

const NOT_NUMBERS = [undefined, null, true, '1', 1n, Symbol(), {}, { valueOf: fail }, [], fail];
const NOT_WORDS = [
  ...NOT_NUMBERS,
  1,
  new ArrayBuffer(64),
  new DataView(new ArrayBuffer(64)),
  new Proxy(new Int32Array(64), {}),
  Object.create(Int32Array.prototype),
  ...[Uint8Array, Int16Array, Uint32Array, Float64Array, BigInt64Array].map((Kind) => new Kind(64)),
];

export const MISUSES: Record<string, (addon: Addon) => void> = {
  'refuses too few arguments, and ignores extra ones'(addon) {
    const { args, buffers } = copying(addon);
    for (let count = 0; count < 4; count++) {
      assert.throws(() => Reflect.apply(addon.run, null, args.slice(0, count)), TypeError);
    }
    assert.equal(Reflect.apply(addon.run, null, [...args, 1, 2, 3]), undefined);
    assert.deepEqual(buffers[3], buffers[2]);
  },

  'refuses arguments of the wrong type or range'(addon) {
    const wrong = [
      [...NOT_NUMBERS, -1, addon.variants.trim().split(' ').length, 2 ** 31 - 1, -(2 ** 31)],
      [...NOT_NUMBERS, 0, -1, 65, 2 ** 31, Number.NaN, Number.POSITIVE_INFINITY],
      NOT_WORDS,
      [
        ...NOT_WORDS,
        [new Int32Array(64)],
        Array(4),
        Array(2 ** 32 - 1),
        Array(2 ** 15).fill(new Int32Array(1)),
      ],
    ];
    for (const [position, values] of wrong.entries()) {
      for (const value of values) {
        const { args, call } = copying(addon);
        args[position] = value;
        assert.throws(call, TypeError);
      }
    }
    for (const value of NOT_WORDS) {
      const { buffers, call } = copying(addon);
      buffers[3] = value;
      assert.throws(call, TypeError);
    }
  },

  'refuses short, detached, missing and extra buffers'(addon) {
    const changes: ((buffers: Int32Array[]) => unknown)[] = [
      ...[0, 2, 3].map((i) => (buffers: Int32Array[]) => detach(buffers[i])),
      ...[2, 3].map((i) => (buffers: Int32Array[]) => buffers.splice(i, 1, buffers[i].slice(1))),
      (buffers) => buffers.pop(),
      (buffers) => buffers.push(new Int32Array(SIZE)),
    ];
    for (const change of changes) {
      const { buffers, call } = copying(addon);
      change(buffers);
      assert.equal(call()[0], INVALID_PROGRAM);
    }
  },

  'refuses a compound that lacks a step'(addon) {
    const adam = parseOperationNames(addon.operationNames).maps.indexOf('adam');
    const outcomes = [5, 4].map((count) => {
      const program = new Assembler();
      program.emit(encode('map', [8, 0, count, ...Array(count).fill([adam, 0, 0, 0, 0]).flat()]));
      const run = program.finish('compound');
      return addon.run(0, 1, run.code, withSlack(run), () => {})?.[0];
    });
    assert.deepEqual(outcomes, [undefined, INVALID_PROGRAM]);
  },

  'refuses code that is cut short or detached'(addon) {
    const { args, code, call } = copying(addon);
    for (let length = 0; length < code.length; length++) {
      args[2] = code.slice(0, length);
      assert.equal(call()[0], INVALID_PROGRAM);
    }
    args[2] = code;
    detach(code);
    assert.equal(call()[0], INVALID_PROGRAM);
  },

  'refuses a view that its buffer has shrunk away from'(addon) {
    const { buffers, call } = copying(addon);
    const { array, resize } = resizable(buffers[3]);
    buffers[3] = array.subarray(0, SIZE);
    resize(SIZE - 1);
    assert.equal(call()[0], INVALID_PROGRAM);
  },

  'survives a getter in the list that throws, or detaches what was already read'(addon) {
    const { buffers, call } = copying(addon);
    const [, , input, output] = buffers;
    Object.defineProperty(buffers, 3, { get: fail });
    assert.throws(call, RangeError);
    Object.defineProperty(buffers, 3, {
      get() {
        detach(input);
        return output;
      },
    });
    assert.equal(call()[0], INVALID_PROGRAM);
  },

  'stops when the host callback throws or is not a function'(addon) {
    assert.throws(copying(addon, fail).call, RangeError);
    assert.throws(copying(addon, class {}).call, TypeError);
    for (const value of NOT_WORDS.filter((value) => value !== fail)) {
      const { args, buffers, call } = copying(addon);
      args[4] = value;
      assert.equal(call()[0], HOST_FAILED);
      assert.equal(buffers[3][0], 0);
    }
  },

  'stops when the host callback detaches or shrinks a buffer'(addon) {
    for (let i = 0; i < 4; i++) {
      const detached = copying(addon, () => detach(detached.buffers[i]));
      assert.equal(detached.call()[0], HOST_FAILED);

      const shrunk = copying(addon, () => resize(1));
      const { array, resize } = resizable(shrunk.buffers[i]);
      shrunk.buffers[i] = array;
      assert.equal(shrunk.call()[0], HOST_FAILED);
    }
  },

  'finishes when the host callback rewrites the code, empties the list or grows a buffer'(addon) {
    const { buffers, code, call } = copying(addon, () => {
      code.fill(2 ** 31 - 1);
      buffers.length = 0;
      resize(2 * SIZE);
    });
    const { array, resize } = resizable(buffers[3]);
    buffers[3] = array;
    assert.equal(call(), undefined);
    assert.equal(array.lastIndexOf(7), SIZE - 1);
  },

  'runs on buffers that overlap each other and the code, or are shared'(addon) {
    const { args, buffers, code, call } = copying(addon);
    const memory = new Int32Array(new SharedArrayBuffer(4 * (SIZE + 4)));
    memory.set(code);
    args[2] = memory.subarray(0, code.length);
    for (const i of buffers.keys()) buffers[i] = memory.subarray(3 - i);
    assert.equal(call(), undefined);
  },

  'throws when the host callback calls it again without end'(addon) {
    const { call } = copying(addon, () => call());
    assert.throws(call, RangeError);
  },

  'bounds the nesting of loops, and lets the host end a long one'(addon) {
    const call = (run: Run) => addon.run(0, 1, run.code, withSlack(run), fail);
    assert.throws(() => call(nestedLoops(16, 2 ** 31 - 1)), RangeError);
    for (const depth of [17, 500]) assert.equal(call(nestedLoops(depth, 1))?.[0], INVALID_PROGRAM);
  },

  'works with more threads than cores'(addon) {
    const { args, buffers, call } = copying(addon);
    args[1] = 64;
    assert.equal(call(), undefined);
    assert.deepEqual(buffers[3], buffers[2]);
  },
};
