// Memory as Chromium's debugging protocol reports it. Playwright has no session for a worker, so this attaches one.
import type { Browser } from '@thalweg/chromium';

/** In bytes, after a full collection. */
export interface Usage {
  /** JavaScript objects, the buffers of typed arrays, and the browser's own objects such as elements. */
  readonly heap: number;
  readonly wasm: number;
}

type Send = <Result>(method: string, params?: object) => Promise<Result>;
type Remote = { objectId: string; value: number };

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

async function wasmBytes(send: Send): Promise<number> {
  const objectGroup = 'memory';
  const { result: prototype } = await send<{ result: Remote }>('Runtime.evaluate', {
    expression: 'WebAssembly.Memory.prototype',
    objectGroup,
  });
  const { objects } = await send<{ objects: Remote }>('Runtime.queryObjects', {
    prototypeObjectId: prototype.objectId,
    objectGroup,
  });
  const { result } = await send<{ result: Remote }>('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration:
      'function () { return this.reduce((sum, { buffer }) => sum + buffer.byteLength, 0); }',
  });
  await send('Runtime.releaseObjectGroup', { objectGroup });
  return result.value;
}

/** Gives a function that measures the browser's one page, or its one worker. */
export async function meter(browser: Browser, type: 'page' | 'worker'): Promise<() => Promise<Usage>> {
  const send = await attach(browser, type);
  return async () => {
    const wasm = await wasmBytes(send);
    await send('HeapProfiler.collectGarbage');
    const sizes = await send<Record<string, number>>('Runtime.getHeapUsage');
    return { heap: sizes.usedSize + sizes.backingStorageSize + sizes.embedderHeapUsedSize, wasm };
  };
}
