import { createHash, randomUUID } from 'node:crypto';
import { mkdtemp, readdir, readFile, rm, utimes, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { downloadOnce } from '../src/node/download.js';
import { readDistilBert } from '../src/node/index.js';

const contents = Buffer.from(Array.from({ length: 4000 }, (_, i) => i % 251));
const sha256 = createHash('sha256').update(contents).digest('hex');

/** Promises `length` bytes, sends `sent` of them and hangs up. */
const cutShort = (length, sent) => (response) =>
  response
    .writeHead(200, { 'content-length': length })
    .write(contents.subarray(0, sent), () => response.socket.end());
const whole = (response) => response.end(contents);

let [answer, requests, origin, folder, path, file] = [];
const server = createServer((request, response) => {
  requests.push(request.url);
  answer(response, request);
});

beforeAll(async () => {
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  origin = `http://127.0.0.1:${server.address().port}`;
  file = { url: `${origin}/weights`, bytes: contents.length, sha256 };
});
afterAll(() => server.close().closeAllConnections());
beforeEach(async () => {
  [requests, folder] = [[], await mkdtemp(join(tmpdir(), 'thalweg-'))];
  path = join(folder, 'weights');
});
afterEach(() => rm(folder, { recursive: true }));

describe('downloadOnce', () => {
  it('follows a redirect, and then reads its own copy', async () => {
    answer = (response, { url }) =>
      url === '/weights' ? response.writeHead(302, { location: '/store' }).end() : whole(response);
    const counts = [];
    expect(await downloadOnce(file, path, { onBytes: (count) => counts.push(count) })).toEqual(contents);
    expect(await downloadOnce(file, path)).toEqual(contents);
    expect([requests, counts.at(-1)]).toEqual([['/weights', '/store'], 4000]);
  });

  it.each([
    ['a connection that breaks', cutShort(4000, 1000), /interrupted after \d+ of 4000 bytes/],
    [
      'an early end',
      (response) => response.end(contents.subarray(0, 1000)),
      /interrupted after 1000 of 4000/,
    ],
    ['other contents', (response) => response.end(Buffer.alloc(4000)), /not the expected file/],
    ['too much', (response) => response.end(Buffer.concat([contents, contents])), /not the expected file/],
    ['a refusal', (response) => response.writeHead(403).end(), /status 403/],
    ['no answer', (response) => response.destroy(), /cannot be reached/],
  ])('keeps nothing after %s, and works the next time', async (_, fault, words) => {
    answer = fault;
    await expect(downloadOnce(file, path)).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringMatching(words),
    });
    expect(await readdir(folder)).toEqual([]);
    answer = whole;
    expect(await downloadOnce(file, path)).toEqual(contents);
  });

  it('keeps nothing when it is aborted', async () => {
    answer = (response) => response.write(contents.subarray(0, 1000));
    const controller = new AbortController();
    const onBytes = () => controller.abort(new Error('enough'));
    await expect(downloadOnce(file, path, { onBytes, signal: controller.signal })).rejects.toThrow('enough');
    expect(await readdir(folder)).toEqual([]);
  });

  it('replaces a copy that is cut short, and clears what a killed download left', async () => {
    answer = whole;
    const [stale, growing] = [0, 1].map(() => `.${randomUUID()}.tmp`);
    for (const name of ['weights', stale, growing])
      await writeFile(join(folder, name), contents.subarray(0, 10));
    await utimes(join(folder, stale), 0, 0);
    await downloadOnce(file, path);
    expect(await readFile(path)).toEqual(contents);
    expect((await readdir(folder)).sort()).toEqual([growing, 'weights']);
  });
});

describe('readDistilBert', () => {
  it('names the file whose download was interrupted, and the way out', async () => {
    answer = cutShort(483, 100);
    await expect(readDistilBert({ endpoint: origin, cacheFolder: folder })).rejects.toThrow(
      /distilbert-base-uncased\/resolve\/\w+\/config\.json: the download was interrupted.*Try again, or read the model from a folder/,
    );
  });

  it('refuses a folder that is missing, or lacks a file', async () => {
    await expect(readDistilBert({ folder: path })).rejects.toThrow('there is no such folder');
    await expect(readDistilBert({ folder })).rejects.toThrow('there is no config.json');
    await expect(readDistilBert({ folder, endpoint: origin })).rejects.toThrow('are for a download');
  });
});
