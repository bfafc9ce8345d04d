import { ThalwegError } from '@thalweg/core';
import { exchange } from '#http';

/** The server understood a request and refused it, so asking again would not help. */
export class Refusal extends Error {
  readonly code: unknown;

  constructor(message: string, code?: unknown) {
    super(message);
    this.code = code;
  }
}

export interface MlflowClient {
  /** The server's address, without any password. */
  readonly address: string;
  post(endpoint: string, body: object): Promise<unknown>;
  /** Starts a run in the named experiment, which is made if need be, and gives the run's id. */
  createRun(experiment: string, run: object): Promise<string>;
}

interface Connection {
  readonly url: string;
  readonly token: string | undefined;
  readonly timeoutMs: number;
  /** Ends the request that is under way, and refuses later ones. */
  readonly signal: AbortSignal;
}

/** The fields of the server's answers that matter here. */
interface Answer {
  readonly error_code?: unknown;
  readonly message?: unknown;
  readonly experiment_id?: string;
  readonly experiment?: { readonly experiment_id?: string };
  readonly run?: { readonly info?: { readonly run_id?: string } };
}

const TRY_LATER = [408, 429];

function parseAddress(url: string): URL {
  const parsed = typeof url === 'string' && URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.protocol === 'http:' || parsed?.protocol === 'https:') return parsed;
  const shown = JSON.stringify(url)?.replace(/[^/"]*@/, '');
  throw new ThalwegError(
    `mlflowLogger: url must be the http:// or https:// address of a tracking server, got ${shown}. ` +
      'Start one with `mlflow server`, which prints its address.',
  );
}

function authorization({ username, password }: URL, token: string | undefined): Record<string, string> {
  if (token !== undefined) {
    if (typeof token !== 'string' || !/^[!-~]+$/.test(token)) {
      throw new ThalwegError('mlflowLogger: token must be ASCII text without spaces or line ends.');
    }
    if (username || password) {
      throw new ThalwegError('mlflowLogger: got both a token and a user in the url. Give one of them.');
    }
    return { authorization: `Bearer ${token}` };
  }
  if (!username && !password) return {};
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return { authorization: `Basic ${btoa(bytes)}` };
}

function parseAnswer(text: string): Answer | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

function unless(code: string): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof Refusal && error.code === code)) throw error;
  };
}

/** MLflow's REST interface. It follows no redirect, so nothing is sent to an address that was not given. */
export function mlflowClient({ url, token, timeoutMs, signal }: Connection): MlflowClient {
  const parsed = parseAddress(url);
  const address = parsed.origin + parsed.pathname.replace(/\/$/, '');
  const headers = { 'content-type': 'application/json', ...authorization(parsed, token) };

  const request = async (endpoint: string, body?: object): Promise<Answer> => {
    signal.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal.reason);
    const timer = setTimeout(() => controller.abort(new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
    signal.addEventListener('abort', abort);
    try {
      const { status, text } = await exchange(`${address}/api/2.0/mlflow/${endpoint}`, {
        method: body ? 'POST' : 'GET',
        headers,
        body: JSON.stringify(body),
        signal: controller.signal,
      });
      const ok = status >= 200 && status < 300;
      const answer = parseAnswer(text);
      if (ok && answer) return answer;
      if (ok) throw new Refusal("the answer was not MLflow's");
      const detail =
        typeof answer?.message === 'string' ? `: ${JSON.stringify(answer.message.slice(0, 200))}` : '';
      const message = `HTTP ${status}${detail}`;
      throw status >= 500 || TRY_LATER.includes(status)
        ? new Error(message)
        : new Refusal(message, answer?.error_code);
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : error;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  };

  const experimentId = async (name: string): Promise<string | undefined> => {
    const query = `experiments/get-by-name?${new URLSearchParams({ experiment_name: name })}`;
    const found = await request(query).catch(unless('RESOURCE_DOES_NOT_EXIST'));
    if (found) return found.experiment?.experiment_id;
    // Another fit may make it first.
    const made = await request('experiments/create', { name }).catch(unless('RESOURCE_ALREADY_EXISTS'));
    return made ? made.experiment_id : (await request(query)).experiment?.experiment_id;
  };

  return {
    address,
    post: request,
    async createRun(experiment, run) {
      const answer = await request('runs/create', { ...run, experiment_id: await experimentId(experiment) });
      const id = answer.run?.info?.run_id;
      if (typeof id !== 'string') throw new Refusal("the answer was not MLflow's");
      return id;
    },
  };
}
