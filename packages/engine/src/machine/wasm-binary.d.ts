/** The kernels in base 64, over private memory. scripts/wasm.ts builds them. */
export const single: string;
/** The same, over memory that threads share. */
export const threaded: string;
