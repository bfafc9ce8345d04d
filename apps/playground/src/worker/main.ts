// The worker. It runs one job at a time, as the page asks.
import * as tf from '@tensorflow/tfjs-core';
import { inTermsOfFlags } from 'thalweg/internal/messages';
import { switchTo } from './backend.js';
import { jobs } from './jobs.js';
import type { JobContext, Outcome, Reply, Request } from './protocol.js';

type Job = (input: unknown, context: JobContext<unknown>) => Promise<unknown>;
type Untallied<Message> = Message extends unknown ? Omit<Message, 'tensors'> : never;

function reply(message: Untallied<Reply>): void {
  postMessage({ ...message, tensors: tf.engine().state.numTensors });
}

async function run(
  { backend, name, input }: Request & { type: 'run' },
  signal: AbortSignal,
): Promise<Outcome> {
  try {
    await switchTo(name === 'openFile' ? 'wasm' : backend);
    reply({ type: 'started' });
    const result = await (jobs[name] as Job)(input, {
      signal,
      show: (frame) => reply({ type: 'frame', frame }),
      onNotice: (message) => reply({ type: 'notice', message: inTermsOfFlags(message) }),
    });
    return { type: 'done', result };
  } catch (error) {
    if (signal.aborted) return { type: 'stopped' };
    return {
      type: 'failed',
      message: inTermsOfFlags(error instanceof Error ? error.message : String(error)),
    };
  }
}

let current: AbortController | undefined;

addEventListener('message', async ({ data: request }: MessageEvent<Request>) => {
  if (request.type === 'stop') return current?.abort();
  current = new AbortController();
  reply(await run(request, current.signal));
});
