import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { ThalwegError } from '@thalweg/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mlflowLogger } from '../src/index.js';
import { exchange as inBrowser } from '../src/logs/http.js';
import { exchange as inNode } from '../src/node/http.js';

const ANSWER = JSON.stringify({ experiment: { experiment_id: '1' }, run: { info: { run_id: 'abc' } } });
const healthy = (response) => response.end(ANSWER);
const failing = (status) => (response) => response.writeHead(status).end('{}');
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 5 });
/** Limits that a busy machine does not reach. */
const PATIENT = { timeoutMs: 100_000, closeTimeoutMs: 100_000 };

/** A stand-in for the tracking server, on loopback. Its `behave` can be changed while it runs. */
async function standIn(behave) {
  const server = createServer(async (request, response) => {
    const body = JSON.parse((await text(request).catch(() => '')) || '{}');
    stand.behave(response, body);
    stand.requests.push({ path: request.url, headers: request.headers, body, status: response.statusCode });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stand = {
    behave,
    requests: [],
    url: `http://127.0.0.1:${server.address().port}`,
    steps: () =>
      stand.requests.flatMap(
        ({ body, status }) => (status === 200 && body.metrics?.map(({ step }) => step)) || [],
      ),
    stop: () => server.close().closeAllConnections(),
  };
  onTestFinished(stand.stop);
  return stand;
}

const range = (length) => [...Array(length).keys()];

test('sends every value once, in order, in full batches, and then ends the run', async () => {
  const server = await standIn(healthy);
  const onNotice = vi.fn();
  const logger = mlflowLogger({ url: `${server.url}/team/`, token: 'secret', onNotice, ...PATIENT });
  for (const step of range(2500)) logger.log(step, { loss: step });
  await Promise.all([logger.close('killed'), logger.close()]);
  expect(server.steps()).toEqual(range(2500));
  expect(server.requests.flatMap(({ body }) => body.metrics?.length ?? [])).toEqual([1000, 1000, 500]);
  expect(server.requests.at(-1)).toMatchObject({
    path: '/team/api/2.0/mlflow/runs/update',
    headers: { authorization: 'Bearer secret' },
    body: { run_id: 'abc', status: 'KILLED' },
  });
  expect(onNotice).not.toHaveBeenCalled();
});

test('catches up with a server that comes back', async () => {
  const server = await standIn(failing(503));
  const onNotice = vi.fn();
  const logger = mlflowLogger({ url: server.url, intervalMs: 1, onNotice, ...PATIENT });
  for (const step of range(2)) {
    server.behave = failing(503);
    const seen = server.requests.length;
    logger.log(step, { loss: 1 });
    await eventually(() => expect(server.requests.length).toBeGreaterThan(seen + 1));
    server.behave = healthy;
    await eventually(() => expect(server.steps()).toEqual(range(step + 1)));
  }
  await logger.close();
  expect(onNotice).toHaveBeenCalledOnce();
});

test('a batch that is refused does not hold back the next', async () => {
  const server = await standIn((response, body) => (body.params ? failing(400) : healthy)(response));
  const onNotice = vi.fn();
  const logger = mlflowLogger({ url: server.url, parameters: { seed: 1 }, onNotice, ...PATIENT });
  logger.log(0, { loss: 1 });
  await logger.close();
  expect(server.steps()).toEqual([0]);
  expect(onNotice).toHaveBeenCalledOnce();
});

test.each([
  ['is down', undefined, 'connect ECONNREFUSED'],
  ['never answers', () => {}, 'no answer in 50 ms'],
  ['stops in the middle of an answer', (response) => response.write('{'), 'no answer in 50 ms'],
  ['drops the connection', (response) => response.destroy(), 'socket hang up'],
  ['refuses the password', failing(401), 'HTTP 401'],
  ['redirects', (response) => response.writeHead(307, { location: '/elsewhere' }).end(), 'HTTP 307'],
  ['is not MLflow', (response) => response.end('<html>'), "the answer was not MLflow's"],
])('a server that %s gives one notice, without the password, and no error', async (_, behave, cause) => {
  const server = await standIn(behave);
  if (!behave) server.stop();
  const onNotice = vi.fn();
  const timeoutMs = cause.includes('50 ms') ? 50 : PATIENT.timeoutMs;
  const logger = mlflowLogger({
    url: server.url.replace('//', '//me:p%40ss@'),
    intervalMs: 1,
    timeoutMs,
    onNotice,
  });
  logger.log(0, { loss: 1 });
  await eventually(() => expect(onNotice).toHaveBeenCalled());
  logger.log(1, { loss: 1 });
  await logger.close();
  expect(onNotice.mock.calls).toEqual([
    [expect.stringContaining(`could not log to ${server.url} (${cause}`)],
  ]);
  for (const { headers } of server.requests) expect(headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
});

test.each([inBrowser, inNode])('a request is the same in a browser and in Node (%#)', async (exchange) => {
  const server = await standIn((response, { word }) => response.writeHead(307, { location: '/a' }).end(word));
  const request = {
    method: 'POST',
    headers: {},
    body: '{"word":"größe"}',
    signal: new AbortController().signal,
  };
  expect(await exchange(server.url, request)).toEqual({ status: 307, text: 'größe' });
  expect(server.requests).toHaveLength(1);
});

test('closing does not wait for a request that hangs', async () => {
  const server = await standIn(() => {});
  const onNotice = vi.fn();
  await mlflowLogger({ url: server.url, timeoutMs: 1e9, closeTimeoutMs: 20, onNotice }).close();
  expect(onNotice.mock.calls).toEqual([[expect.stringContaining('no answer by the end')]]);
});

test('keeps only the newest values when too many wait', async () => {
  const server = await standIn(healthy);
  const onNotice = vi.fn();
  const logger = mlflowLogger({ url: server.url, onNotice, ...PATIENT });
  for (const step of range(103_000)) logger.log(step, { a: 1 });
  await logger.close();
  const steps = server.steps();
  expect(steps.length).toBeLessThanOrEqual(100_000);
  expect(steps.at(-1)).toBe(102_999);
  expect(onNotice.mock.calls).toEqual([[expect.stringContaining('values were waiting')]]);
});

test.each([
  [{ url: undefined }, 'url must be the http:// or https:// address'],
  [{ url: 'mlruns' }, 'got "mlruns"'],
  [{ token: 'a\nb' }, 'token must be ASCII text'],
  [{ timeoutMs: 0 }, 'timeoutMs must be a positive number'],
  [{ intervalMs: 1e12 }, 'intervalMs can be at most'],
  [{ experiment: '' }, 'experiment must be text'],
  [{ parameters: { model: {} } }, 'Give what is nested a dotted name'],
  [{ uri: '' }, 'there is no option "uri"'],
])('refuses a bad setting (%#)', async (options, message) => {
  const { url } = await standIn(healthy);
  expect(() => mlflowLogger({ url, ...options })).toThrow(ThalwegError);
  expect(() => mlflowLogger({ url, ...options })).toThrow(message);
});
