export interface Contender {
  /** A `.js` or `.py` file, from the package's root. */
  readonly driver: string;
  /** Ways to run it. Each is checked and timed in a process of its own, and the fastest stands for the contender. */
  readonly modes: readonly string[];
  /** Fixed, whatever the run's thread count is. */
  readonly threads?: number;
  /** The rows of ours that a peer is compared with. Default `thalweg`. */
  readonly rivals?: readonly string[];
}

export const OURS = {
  thalweg: { driver: 'dist/workers/thalweg.js', modes: ['native'] },
  'thalweg-avx2': { driver: 'dist/workers/thalweg.js', modes: ['avx2'] },
  'thalweg-wasm': { driver: 'dist/workers/thalweg.js', modes: ['wasm'] },
  'thalweg-wasm-1': { driver: 'dist/workers/thalweg.js', modes: ['wasm'], threads: 1 },
} satisfies Record<string, Contender>;

export const PEERS = {
  torchebm: { driver: 'peers/torchebm_driver.py', modes: ['eager', 'compiled-gradient', 'compiled-step'] },
  torchcfm: { driver: 'peers/torchcfm_driver.py', modes: ['eager', 'compiled', 'compiled-step'] },
  jax: {
    driver: 'peers/jax_driver.py',
    modes: ['threefry2x32', 'rbg', 'threefry2x32-predrawn', 'rbg-predrawn'],
  },
  diffrax: { driver: 'peers/diffrax_driver.py', modes: ['default', 'forward'] },
  'efficient-kan': { driver: 'peers/efficient_kan_driver.py', modes: ['eager', 'compiled'] },
  blackjax: {
    driver: 'peers/blackjax_driver.py',
    modes: ['vmap', 'vmap-rbg', 'map', 'pmap-vmap', 'pmap-map'],
  },
  'dwave-samplers': { driver: 'peers/dwave_samplers_driver.py', modes: ['plain', 'threads'] },
  'deep-macrofin': {
    driver: 'peers/deep_macrofin_driver.py',
    modes: ['named', 'batched', 'stacked'],
  },
  numpy: { driver: 'peers/numpy_driver.py', modes: ['blas'] },
  pandas: { driver: 'peers/pandas_driver.py', modes: ['c'] },
  pytorch: { driver: 'peers/pytorch_driver.py', modes: ['eager', 'compiled'] },
  pyrkm: { driver: 'peers/pyrkm_driver.py', modes: ['eager'] },
  scipy: { driver: 'peers/scipy_driver.py', modes: ['triangular', 'factored'] },
  'scikit-learn': { driver: 'peers/sklearn_driver.py', modes: ['fit'] },
  pykan: { driver: 'peers/pykan_driver.py', modes: ['20'] },
  qkan: { driver: 'peers/qkan_driver.py', modes: ['exact', 'tn', 'tn-compiled'] },
  'jax-js': {
    driver: 'dist/workers/jax-js.js',
    modes: ['update', 'step', 'chain'],
    threads: 1,
    rivals: ['thalweg-wasm-1', 'thalweg-wasm'],
  },
  'tfjs-wasm': {
    driver: 'dist/workers/tfjs-wasm.js',
    modes: ['simd'],
    threads: 1,
    rivals: ['thalweg-wasm-1', 'thalweg-wasm'],
  },
} satisfies Record<string, Contender>;

export type PeerName = keyof typeof PEERS;

export const CONTENDERS: Readonly<Record<string, Contender>> = { ...OURS, ...PEERS };

export function needsPython(name: string): boolean {
  return CONTENDERS[name].driver.endsWith('.py');
}
