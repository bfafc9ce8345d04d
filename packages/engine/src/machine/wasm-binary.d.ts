/** One build of the kernels, gzipped and in base 64. scripts/wasm.ts makes it. */
export const packed: string;
