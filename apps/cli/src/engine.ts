import type { BackendInfo, BackendName, InitOptions } from '@thalweg/tensor';
import { type Command, Option } from 'commander';
import { wholeNumber } from './flags.js';

export type EngineFlags = Pick<InitOptions, 'backend' | 'threads'>;

export interface Engine extends Omit<BackendInfo, 'fallbackReason'> {
  /** Why this backend is the active one. */
  readonly reason: string;
}

/** The other backends exist only in a browser. */
const NAMES: Partial<Record<BackendName, string>> = {
  native: 'the native engine',
  wasm: 'the WebAssembly engine',
  cpu: "tfjs's cpu backend",
  tensorflow: 'TensorFlow',
};

export const DEVICES = { gpu: 'on a GPU', cpu: 'on the CPU, as it found no GPU' };

export function addEngineFlags(command: Command): void {
  command
    .optionsGroup('Engine:')
    .addOption(new Option('--backend <NAME>', 'native if it loads, else wasm').choices(Object.keys(NAMES)))
    .option('--threads <N>', 'one for each core, up to 8, if left out', wholeNumber(1));
}

export async function startEngine({ backend, threads }: EngineFlags): Promise<Engine> {
  const { init } = await import('@thalweg/tensor');
  const { fallbackReason, ...info } = await init({ backend, threads });
  const reason = backend ? '--backend asked for it' : (fallbackReason ?? 'its addon loaded');
  return { ...info, reason };
}

/** As in "the native engine (avx2, 4 threads)". For any other it also says why. */
export function describeEngine({ backend, instructionSet, device, threads, reason }: Engine): string {
  const details = [
    instructionSet,
    device && DEVICES[device],
    threads === 1 ? '1 thread' : `${threads} threads`,
  ].filter(Boolean);
  return `${NAMES[backend]} (${details.join(', ')})${backend === 'native' ? '' : `, because ${reason}`}`;
}
