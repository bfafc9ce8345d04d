// Memory as Chromium's debugging protocol reports it. Playwright has no session for a worker, so this attaches one.
import type { Browser, Page } from '@thalweg/chromium';

/** In bytes, after a full collection. */
export interface Usage {
  /** JavaScript objects, the buffers of typed arrays, and the browser's own objects such as elements. */
  readonly heap: number;
  readonly wasm: number;
}

type Send = <Result>(method: string, params?: object) => Promise<Result>;

async function attach(browser: Browser, type: 'page' | 'worker'): Promise<Send> {
  const root = await browser.newBrowserCDPSession();
  const { targetInfos } = await root.send('Target.getTargets');
  const target = targetInfos.find((info) => info.type === type);
  if (!target) throw new Error(`The browser has no ${type}.`);
  const { sessionId } = await root.send('Target.attachToTarget', {
    targetId: target.targetId,
    flatten: false,
  });
  return (method, params) =>
    new Promise((resolve, reject) => {
      const hear = ({ message }: { message: string }): void => {
        const { id, result, error } = JSON.parse(message);
        if (id === undefined) return;
        root.off('Target.receivedMessageFromTarget', hear);
        if (error) reject(new Error(`${method}: ${error.message}`));
        else resolve(result);
      };
      root.on('Target.receivedMessageFromTarget', hear);
      const message = JSON.stringify({ id: 1, method, params });
      root.send('Target.sendMessageToTarget', { sessionId, message }).catch(reject);
    });
}

/** Run before any other code, it notes each WebAssembly memory that is made or exported, without holding on to it. */
const NOTE_MEMORIES = `{
  const noted = [];
  const note = (value) => value instanceof WebAssembly.Memory && noted.push(new WeakRef(value));
  const noteIn = (made) => {
    for (const value of [made, ...Object.values((made.instance ?? made).exports ?? {})]) note(value);
    return made;
  };
  const construct = (target, args) => noteIn(new target(...args));
  for (const name of ['Memory', 'Instance']) WebAssembly[name] = new Proxy(WebAssembly[name], { construct });
  const { instantiate } = WebAssembly;
  WebAssembly.instantiate = (...args) => instantiate(...args).then(noteIn);
  globalThis.wasmBytes = () =>
    [...new Set(noted.map((ref) => ref.deref()))].reduce((sum, memory) => sum + (memory?.buffer.byteLength ?? 0), 0);
}`;

/** Call it before the page loads. The worker's script is served with the same preamble as the page. */
export async function noteMemories(page: Page): Promise<void> {
  await page.addInitScript(NOTE_MEMORIES);
  await page.context().route('**/assets/main-*.js', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: NOTE_MEMORIES + (await response.text()) });
  });
}

/** Gives a function that measures the browser's one page, or its one worker. */
export async function meter(browser: Browser, type: 'page' | 'worker'): Promise<() => Promise<Usage>> {
  const send = await attach(browser, type);
  return async () => {
    const { result } = await send<{ result: { value?: number } }>('Runtime.evaluate', {
      expression: 'wasmBytes()',
    });
    const wasm = result.value;
    if (wasm === undefined) throw new Error(`The ${type} has noted no memories. Call noteMemories first.`);
    await send('HeapProfiler.collectGarbage');
    const sizes = await send<Record<string, number>>('Runtime.getHeapUsage');
    return { heap: sizes.usedSize + sizes.backingStorageSize + sizes.embedderHeapUsedSize, wasm };
  };
}
