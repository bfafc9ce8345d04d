// The workloads in jax-js on its WebAssembly device, for Node and for a page. A call consumes its arguments, unless
// they are passed as `.ref`.
import { defaultDevice, grad, init, jit, nn, numpy as np, random } from '@jax-js/jax';
import { type Arrays, mapValues } from '../arrays.js';
import type { Job } from '../protocol.js';
import type { Settings, Trial } from '../workload.js';

type Inputs = Readonly<Record<string, np.Array>>;
/** The sum over all chains, whose gradient has a row for each. */
type TotalEnergy = (x: np.Array) => np.Array;

function doubleWell(height: number): TotalEnergy {
  return (x) => np.square(np.square(x).sub(1)).sum().mul(height);
}

function mlp(weights: Inputs): TotalEnergy {
  return (x) => {
    let h = x;
    for (let i = 0; `weight${i}` in weights; i++) {
      h = np.matmul(i > 0 ? nn.silu(h) : h, weights[`weight${i}`].ref).add(weights[`bias${i}`].ref);
    }
    return h.sum();
  };
}

/**
 * jax-js has no loop primitive. The mode `step` puts one step under `jit`, and `chain` all of them, unrolled. `update`
 * leaves the gradient outside, which makes that of a network faster.
 */
function langevin(energy: TotalEnergy, initial: np.Array, settings: Settings, mode: string): Trial {
  const { steps, stepSize, noiseScale } = settings;
  const update = jit((x: np.Array, gradient: np.Array, key: np.Array) => {
    const noise = random.normal(key, x.shape).mul(noiseScale * Math.sqrt(2 * stepSize));
    return x.sub(gradient.mul(stepSize)).add(noise);
  });
  const gradient = grad(energy);
  const plainStep = (x: np.Array, key: np.Array): np.Array => update(x, gradient(x.ref), key);
  const step = mode === 'update' ? plainStep : jit(plainStep);
  const chain = (start: np.Array, key: np.Array): np.Array =>
    [...random.split(key, steps)].reduce((x, stepKey) => step(x, stepKey), start);
  const run = mode === 'chain' ? jit(chain) : chain;
  let seed = 0;
  return { run: () => ({ samples: run(initial.ref, random.key(seed++)).dataSync() }) };
}

const WORKLOADS: Record<string, (inputs: Inputs, settings: Settings, mode: string) => Trial> = {
  gemm({ a, b }) {
    const multiply = jit((a: np.Array, b: np.Array) => np.matmul(a, b));
    return { run: () => ({ product: multiply(a.ref, b.ref).dataSync() }) };
  },
  'langevin-double-well': ({ initial }, settings, mode) =>
    langevin(doubleWell(settings.height), initial, settings, mode),
  'langevin-mlp': ({ initial, ...weights }, settings, mode) =>
    langevin(mlp(weights), initial, settings, mode),
};

export async function prepareJaxJs(
  { workload, settings, mode }: Pick<Job, 'workload' | 'settings' | 'mode'>,
  arrays: Arrays,
): Promise<Trial> {
  await init('wasm');
  defaultDevice('wasm');
  const inputs = mapValues(arrays, ({ values, shape }) => np.array(Float32Array.from(values), { shape }));
  return WORKLOADS[workload](inputs, settings, mode);
}
