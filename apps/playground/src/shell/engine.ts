// The page's end of the worker.
import workerPath from '../worker/main.ts?worker&url';
import type { Backend, JobName, Outcome, Reply, Request } from '../worker/protocol.js';

interface Listener {
  onFrame(frame: unknown): void;
  onNotice(message: string): void;
  onEnd(outcome: Outcome): void;
}

interface Job extends Listener {
  readonly request: Request;
  hasStarted: boolean;
  isStopping: boolean;
}

/** A job that has not heeded a stop for this long loses its worker. */
const PATIENCE_MILLISECONDS = 8000;

/** A worker from an address takes its policy from the server's headers. One from a blob takes the page's. */
const source = `import ${JSON.stringify(new URL(workerPath, location.href).href)};`;
const workerUrl = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));

let worker: Worker | undefined;
/** The first is running. */
const queue: Job[] = [];
let deadline: number | undefined;

export const engine = {
  /** Where the next job will run. */
  backend: 'wasm' as Backend,
  onTensors: (_count: number): void => {},
};

function end(outcome: Outcome): void {
  clearTimeout(deadline);
  const ended = queue.shift();
  if (queue.length > 0) send(queue[0].request);
  ended?.onEnd(outcome);
}

function abandon(outcome: Outcome): void {
  worker?.terminate();
  worker = undefined;
  engine.onTensors(0);
  end(outcome);
}

function watchStop(running: Job): void {
  if (running.hasStarted && running.isStopping)
    deadline = setTimeout(() => abandon({ type: 'stopped' }), PATIENCE_MILLISECONDS);
}

function receive({ data: reply }: MessageEvent<Reply>): void {
  engine.onTensors(reply.tensors);
  const [running] = queue;
  if (!running) return;
  if (reply.type === 'frame') running.onFrame(reply.frame);
  else if (reply.type === 'notice') running.onNotice(reply.message);
  else if (reply.type !== 'started') end(reply);
  else {
    running.hasStarted = true;
    watchStop(running);
  }
}

function send(request: Request): void {
  if (!worker) {
    worker = new Worker(workerUrl, { type: 'module' });
    worker.onmessage = receive;
    worker.onerror = ({ message = 'it did not load' }) =>
      abandon({ type: 'failed', message: `The worker failed: ${message}. Try again, or reload the page.` });
  }
  worker.postMessage(request);
}

function stop(job: Job): void {
  const place = queue.indexOf(job);
  if (place > 0) {
    queue.splice(place, 1);
    job.onEnd({ type: 'stopped' });
  } else if (place === 0 && !job.isStopping) {
    job.isStopping = true;
    send({ type: 'stop' });
    watchStop(job);
  }
}

/** Runs a job after those that came before it. It gives a function that stops this one. */
export function run(name: JobName, input: unknown, listener: Listener): () => void {
  const request: Request = { type: 'run', backend: engine.backend, name, input };
  const job: Job = { ...listener, request, hasStarted: false, isStopping: false };
  if (queue.push(job) === 1) send(request);
  return () => stop(job);
}
