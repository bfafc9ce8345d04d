import * as tf from '@tensorflow/tfjs-core';
import { createRiverNetwork, muskingum, route } from '@thalweg/rivers';
import { compile, valueAndGrad } from '@thalweg/tensor';
import { close } from '../agreement.js';
import type { HostArray } from '../arrays.js';
import { COLUMNS, randomBasin, rapidBasin, TIMING } from '../rivers.js';
import { defineWorkload } from '../workload.js';

const REACHES = 4168;
const folder = process.env.THALWEG_DATA_DIR;
const reaches = folder
  ? "RAPID's 4,168 reaches"
  : "4,168 RANDOM reaches (set THALWEG_DATA_DIR for RAPID's real ones)";

export default defineWorkload({
  work: `Muskingum routing of ${reaches} for 192 steps, and the gradient by every k and x`,
  peers: { scipy: 10 },
  settings: TIMING,
  inputs() {
    const { network, scheme, inflow } = folder ? rapidBasin(folder) : randomBasin(REACHES, 200);
    const vector = (values: unknown): HostArray => ({
      shape: [REACHES],
      values: Float32Array.from(values as ArrayLike<number>),
    });
    return {
      downstream: vector(network.downstream),
      order: vector(network.order),
      k: vector(scheme.parameters.k),
      x: vector(scheme.parameters.x),
      inflow: { shape: [REACHES, COLUMNS], values: inflow },
    };
  },
  prepare({ downstream, k, x, inflow }, { dt, interval }) {
    const links = Array.from(downstream.dataSync(), (next) => next + 1);
    const network = createRiverNetwork({ ids: links.map((_, i) => i + 1), downstream: links });
    const step = compile((parameters: { k: tf.Tensor; x: tf.Tensor }, lateral: tf.Tensor) =>
      valueAndGrad(
        (at: typeof parameters) => {
          const { discharge } = route(network, muskingum(at), lateral, { dt, interval });
          return { value: tf.sum(tf.square(discharge)), aux: discharge };
        },
        { aux: true },
      )(parameters),
    );
    return {
      run() {
        const { aux, grad } = step({ k, x }, inflow);
        return { discharge: aux.dataSync(), k: grad.k.dataSync(), x: grad.x.dataSync() };
      },
    };
  },
  agree: { discharge: close(1e-4), k: close(1e-3), x: close(1e-3) },
});
