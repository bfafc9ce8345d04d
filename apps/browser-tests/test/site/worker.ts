import { type Call, perform } from './jobs.js';

self.onmessage = ({ data }: MessageEvent<Call>) =>
  perform(data).then(
    (result) => postMessage({ result }),
    (error) => postMessage({ error: String(error) }),
  );
postMessage('ready');
