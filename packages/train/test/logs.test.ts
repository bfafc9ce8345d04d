import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { afterAll, expect, test } from 'vitest';
import { openingEvents, scalarsEvent } from '../src/logs/events.js';
import { jsonLinesLogger, tensorBoardLogger } from '../src/node/index.js';
import tensorboard from './fixtures/tensorboard.json';

const root = mkdtempSync(join(tmpdir(), 'thalweg-logs-'));
afterAll(() => rmSync(root, { recursive: true }));
const fresh = () => join(mkdtempSync(join(root, 'case-')), 'log');

test('each line is on disk as soon as it is logged, and is JSON whatever the names and values', async () => {
  const path = join(fresh(), 'deep', 'metrics.jsonl');
  const logger = jsonLinesLogger(path);
  logger.log(1, { loss: 0.1, 'a "b"\n': Number.NaN, 0: 2 });
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({ step: 1, loss: 0.1, 'a "b"\n': null, 0: 2 });
  await logger.close();
  await logger.close();
  expect(() => logger.log(2, {})).toThrow('the logger has been closed');
});

test('a log that was cut at any byte is the same as an unbroken one after resuming', async () => {
  const write = async (path, resumeFrom) => {
    const logger = jsonLinesLogger(path, { resumeFrom });
    for (let step = resumeFrom + 1; step <= 11; step++) logger.log(step, { 'é}': 1 / step });
    await logger.close();
    return readFileSync(path);
  };
  const path = fresh();
  const whole = await write(path, 0);
  for (let length = whole.indexOf('{"step":10'); length <= whole.length; length++) {
    writeFileSync(path, whole.subarray(0, length));
    expect(String(await write(path, 9))).toBe(String(whole));
  }
});

test.each([
  ['{"step":5,"loss":1}\n{"step":6,"lo', '{"step":5,"loss":1}\n'],
  ['{"step":5,"loss":1}', '{"step":5,"loss":1}\n'],
  ['some notes', 'some notes\n'],
])('without resumeFrom, nothing whole is lost (%#)', async (before, kept) => {
  const path = fresh();
  writeFileSync(path, before);
  const logger = jsonLinesLogger(path);
  logger.log(1, {});
  await logger.close();
  expect(readFileSync(path, 'utf8')).toBe(`${kept}{"step":1}\n`);
});

test("events are the bytes that TensorBoard's own writer gives", () => {
  const bytes = [
    openingEvents(1.5, 7),
    scalarsEvent(2.25, 2 ** 40, { loss: 0.1, ['é'.repeat(70)]: -Infinity }),
  ];
  expect(Buffer.concat(bytes).toString('hex')).toBe(tensorboard.hex);
});

test('event files sort in the order in which they were made', async () => {
  const folder = fresh();
  const names = [];
  for (let i = 0; i < 12; i++) {
    await tensorBoardLogger(folder).close();
    names.push(readdirSync(folder).find((name) => !names.includes(name)));
  }
  expect(names).toEqual(readdirSync(folder).sort());
});

test.each([
  [() => jsonLinesLogger(), 'jsonLinesLogger: expected a path'],
  [(path) => jsonLinesLogger(path, { append: true }), 'there is no option "append"'],
  [(path) => jsonLinesLogger(path, { resumeFrom: -1 }), 'resumeFrom must be a whole number'],
  [(path) => jsonLinesLogger(path).log(1, { step: 2 }), 'a value cannot be named "step"'],
  [(path) => tensorBoardLogger(path).log(0.5, {}), 'tensorBoardLogger: step must be a whole number'],
  [(path) => tensorBoardLogger(path).log(1, { loss: '1' }), 'the value of loss must be a number'],
  [(path) => jsonLinesLogger(mkdirSync(path, { recursive: true })), 'jsonLinesLogger: cannot write to'],
])('refuses bad input (%#)', (call, message) => {
  expect(() => call(fresh())).toThrow(ThalwegError);
  expect(() => call(fresh())).toThrow(message);
});
