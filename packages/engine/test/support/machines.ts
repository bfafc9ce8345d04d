import { type EngineOptions, nativeInstructionSets } from '../../src/index.js';

/** Every build of the kernels that can run here, by name. */
export const MACHINES: readonly (readonly [string, EngineOptions])[] = [
  ...nativeInstructionSets().map((instructionSet) => [instructionSet, { instructionSet }] as const),
  ['wasm', { backend: 'wasm' }],
];
