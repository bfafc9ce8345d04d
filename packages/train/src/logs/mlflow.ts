import { ThalwegError } from '@thalweg/core';
import {
  requireFunction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
} from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { firstOnly, type Logger, type LoggerOptions, requireEntry } from './logger.js';
import { fieldBatches, LIMITS, type Metric, type MlflowFields, metricsOf } from './mlflow-batches.js';
import { mlflowClient, Refusal } from './mlflow-client.js';

/** The options of {@link mlflowLogger}. */
export interface MlflowLoggerOptions extends LoggerOptions {
  /** The tracking server. There is no default. A user and a password in it are sent as basic authentication. */
  url: string;
  /** Sent as a bearer token. */
  token?: string;
  /** The experiment in which a new run is made. It is created if need be. Default `Default`. */
  experiment?: string;
  /** Default one that the server chooses. */
  runName?: string;
  /** A run to go on with, in place of a new one. */
  runId?: string;
  parameters?: MlflowFields;
  tags?: MlflowFields;
  /** How long values gather before they are sent. Default 1,000. */
  intervalMs?: number;
  /** How long a request may take. Default 10,000. */
  timeoutMs?: number;
  /** How long `close` may take in all. Default 3,000. */
  closeTimeoutMs?: number;
}

const OUTCOMES = ['finished', 'failed', 'killed'] as const;

/** A logger that writes to a run on an MLflow tracking server. */
export interface MlflowLogger extends Logger {
  /** Undefined until the server has made the run. */
  readonly runId: string | undefined;
  /** Sends what is left, and ends the run. The default outcome is `finished`. */
  close(outcome?: 'finished' | 'failed' | 'killed'): Promise<void>;
}

/** The values kept for a server that is down. Beyond that, the oldest go. */
const BACKLOG_LIMIT = 100_000;
/** The pause after a failure doubles up to this. */
const LONGEST_PAUSE_MS = 30_000;
/** How long `close` waits for a server whose last request failed. */
const LAST_CHANCE_MS = 500;
/** A timer set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Defaulted = 'experiment' | 'intervalMs' | 'timeoutMs' | 'closeTimeoutMs' | 'onNotice';

interface Settings extends Required<Pick<MlflowLoggerOptions, 'url' | Defaulted>> {
  token: string | undefined;
  runName: string | undefined;
  runId: string | undefined;
  /** The bodies of the requests to send first. */
  batches: object[];
}

function settle(options: MlflowLoggerOptions): Settings {
  const {
    url,
    token,
    experiment = 'Default',
    runName,
    runId,
    parameters = {},
    tags = {},
    intervalMs = 1000,
    timeoutMs = 10_000,
    closeTimeoutMs = 3000,
    onNotice = console.warn,
    ...rest
  } = { ...options };
  requireNoOtherOptions('mlflowLogger', rest);
  requireFunction('mlflowLogger', { onNotice });
  const times = { intervalMs, timeoutMs, closeTimeoutMs };
  requirePositive('mlflowLogger', times);
  for (const [name, time] of Object.entries(times)) {
    if (time > LONGEST_TIMER_MS) {
      throw new ThalwegError(`mlflowLogger: ${name} can be at most ${LONGEST_TIMER_MS}, got ${time}.`);
    }
  }
  for (const [name, text] of Object.entries({ experiment, runName, runId })) {
    if (text !== undefined && (typeof text !== 'string' || text === '')) {
      throw new ThalwegError(
        `mlflowLogger: ${name} must be text that is not empty, got ${describeValue(text)}.`,
      );
    }
  }
  const batches = [...fieldBatches('params', parameters), ...fieldBatches('tags', tags)];
  return { url, token, experiment, runName, runId, batches, onNotice, ...times };
}

/**
 * Logs to an MLflow tracking server. `log` only queues: batches are sent in the background, one at a time, and are
 * tried again if the server is down. Nothing that the server does makes `log` or `close` throw.
 */
export function mlflowLogger(options: MlflowLoggerOptions): MlflowLogger {
  const { experiment, runName, batches, intervalMs, closeTimeoutMs, ...settings } = settle(options);
  const ending = new AbortController();
  const client = mlflowClient({ ...settings, signal: ending.signal });
  const notify = firstOnly(settings.onNotice);
  const startTime = Date.now();
  const metrics: Metric[] = [];
  let { runId } = settings;
  let isRunning = false;
  let failures = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let sending: Promise<void> | undefined;
  let closing: Promise<void> | undefined;

  const report = (error: unknown): void => {
    const { message, code } = error as Error & { code?: string };
    notify(
      `mlflowLogger: could not log to ${client.address} (${message || code}). ` +
        'Training is not affected, but MLflow may miss values. Check the address, and that the server is running.',
    );
  };

  const send = async (): Promise<void> => {
    if (!isRunning) {
      if (runId !== undefined)
        await client.post('runs/update', { run_id: runId, run_name: runName, status: 'RUNNING' });
      runId ??= await client.createRun(experiment, { run_name: runName, start_time: startTime });
      isRunning = true;
      failures = 0;
    }
    // Values that come meanwhile wait for the next round, so that they too go in batches.
    for (let left = batches.length + Math.ceil(metrics.length / LIMITS.metrics); left > 0; left--) {
      if (batches.length === 0) batches.push({ metrics: metrics.splice(0, LIMITS.metrics) });
      await client.post('runs/log-batch', { run_id: runId, ...batches[0] }).catch((error) => {
        if (!(error instanceof Refusal)) throw error;
        report(error);
      });
      batches.shift();
      failures = 0;
    }
  };

  const sendInBackground = async (): Promise<void> => {
    try {
      await send();
    } catch (error) {
      failures++;
      report(error);
      if (error instanceof Refusal) ending.abort(error);
    }
    sending = undefined;
    schedule();
  };

  const schedule = (): void => {
    const isDue = !isRunning || batches.length + metrics.length > 0;
    if (!isDue || timer !== undefined || sending || closing || ending.signal.aborted) return;
    const pause = Math.max(intervalMs, Math.min(intervalMs * 2 ** failures, LONGEST_PAUSE_MS));
    timer = setTimeout(() => {
      timer = undefined;
      sending = sendInBackground();
    }, pause);
    // In Node, waiting for a server must not keep the process alive.
    (timer as { unref?(): void }).unref?.();
  };

  const finish = async (status: string): Promise<void> => {
    clearTimeout(timer);
    const giveUp = (): void => ending.abort(new Error('no answer by the end of the fit'));
    const deadlines = [
      setTimeout(giveUp, closeTimeoutMs),
      setTimeout(() => failures > 0 && giveUp(), LAST_CHANCE_MS),
    ];
    try {
      await sending;
      await send();
      await client.post('runs/update', { run_id: runId, status, end_time: Date.now() });
    } catch (error) {
      report(error);
    } finally {
      for (const deadline of deadlines) clearTimeout(deadline);
    }
  };

  sending = sendInBackground();
  return {
    get runId() {
      return runId;
    },
    log(step, values) {
      requireEntry('mlflowLogger', closing !== undefined, step, values);
      if (ending.signal.aborted) return;
      for (const metric of metricsOf(step, values)) metrics.push(metric);
      if (metrics.length > BACKLOG_LIMIT) {
        metrics.splice(0, metrics.length - BACKLOG_LIMIT + LIMITS.metrics);
        report(new Error(`more than ${BACKLOG_LIMIT} values were waiting`));
      }
      schedule();
    },
    close(outcome = 'finished') {
      requireOneOf(OUTCOMES)('mlflowLogger', { outcome });
      closing ??= finish(outcome.toUpperCase());
      return closing;
    },
  };
}
