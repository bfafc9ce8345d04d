// TensorBoard's event files: `Event` protocol buffers, each framed as a TFRecord.

import type { LoggedValues } from './logger.js';

type Bytes = readonly number[];

/** The numbers of the fields that we write, from TensorBoard's event.proto and summary.proto. */
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5, sessionLog: 7 } as const;
const SUMMARY = { value: 1 } as const;
const VALUE = { tag: 1, simpleValue: 2 } as const;
const SESSION_LOG = { status: 1 } as const;
const START = 1;

/** Seven bits to a byte, lowest first. It divides, since shifts would cut a number to 32 bits. */
function varint(value: number): Bytes {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

function littleEndian(type: 'Uint32' | 'Float32' | 'Float64', value: number): Bytes {
  const view = new DataView(new ArrayBuffer(type === 'Float64' ? 8 : 4));
  view[`set${type}`](0, value, true);
  return [...new Uint8Array(view.buffer)];
}

/** A field that is 0 is left out. */
const integer = (field: number, value: number): Bytes => (value === 0 ? [] : [field * 8, ...varint(value)]);
const double = (field: number, value: number): Bytes => [field * 8 + 1, ...littleEndian('Float64', value)];
const float = (field: number, value: number): Bytes => [field * 8 + 5, ...littleEndian('Float32', value)];
const nested = (field: number, bytes: Bytes): Bytes => [field * 8 + 2, ...varint(bytes.length), ...bytes];
const text = (field: number, value: string): Bytes => nested(field, [...new TextEncoder().encode(value)]);

/** CRC-32C, rotated and offset as TFRecord asks. */
function checksum(bytes: Bytes): Bytes {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return littleEndian('Uint32', ((~crc >>> 15) | (~crc << 17)) + 0xa282ead8);
}

function record(seconds: number, step: number, content: Bytes): Uint8Array {
  const event = [...double(EVENT.wallTime, seconds), ...integer(EVENT.step, step), ...content];
  const length = [...littleEndian('Uint32', event.length), 0, 0, 0, 0];
  return Uint8Array.from([...length, ...checksum(length), ...event, ...checksum(event)]);
}

/** What a file begins with. TensorBoard then forgets what earlier files of the folder hold from `firstStep` on. */
export function openingEvents(seconds: number, firstStep: number): Uint8Array {
  return Uint8Array.from([
    ...record(seconds, 0, text(EVENT.fileVersion, 'brain.Event:2')),
    ...record(seconds, firstStep, nested(EVENT.sessionLog, integer(SESSION_LOG.status, START))),
  ]);
}

export function scalarsEvent(seconds: number, step: number, values: LoggedValues): Uint8Array {
  const summary = Object.entries(values).flatMap(([name, value]) =>
    nested(SUMMARY.value, [...text(VALUE.tag, name), ...float(VALUE.simpleValue, value)]),
  );
  return record(seconds, step, nested(EVENT.summary, summary));
}
