// What `#http` is in Node. Its `fetch` goes on connecting after an abort, so a host that drops packets would keep
// the process alive for ten seconds after a fit.

import { request as requestPlain } from 'node:http';
import { request as requestSecure } from 'node:https';
import { text } from 'node:stream/consumers';
import type { HttpRequest, HttpResponse } from '../logs/http.js';

/** One request and its whole answer, on a connection of its own. It follows no redirect. */
export function exchange(url: string, { body, ...options }: HttpRequest): Promise<HttpResponse> {
  const request = url.startsWith('https:') ? requestSecure : requestPlain;
  return new Promise((resolve, reject) => {
    request(url, { ...options, agent: false }, (response) => {
      text(response).then((text) => resolve({ status: response.statusCode ?? 0, text }), reject);
    })
      .on('error', reject)
      .end(body);
  });
}
