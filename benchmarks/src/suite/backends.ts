import { init } from '@thalweg/tensor';
import { BACKENDS, type Backend } from './flags.js';
import type { Options } from './options.js';

/** A backend that was named must be there. */
export async function backendsOf({ backends }: Options): Promise<readonly Backend[]> {
  for (const backend of backends ?? []) await init({ backend, threads: 1 });
  if (backends) return backends;
  const { backend, fallbackReason } = await init({ threads: 1 });
  if (backend === 'native') return BACKENDS;
  console.log(`There is no native addon, so Thalweg runs on wasm only. ${fallbackReason}`);
  return ['wasm'];
}
