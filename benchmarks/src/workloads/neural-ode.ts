import * as tf from '@tensorflow/tfjs-core';
import { dopri5, type OdeSolution, solveOde } from '@thalweg/integrators';
import { compile } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: 'adaptive Dopri5, 2-64-64-2 tanh field, batch 1,024',
  peers: { torchebm: 1.5, diffrax: 1 },
  settings: { t1: 1, rtol: 1e-5, atol: 1e-6, initialStepSize: 0.05 },
  inputs: () => ({ initial: normalArray(1, [1024, 2]), ...mlpWeights([2, 64, 64, 2]) }),
  prepare: ({ initial, ...weights }, settings) => {
    const layer = (x: tf.Tensor, i: number): tf.Tensor =>
      tf.add(tf.matMul(x, weights[`weight${i}`]), weights[`bias${i}`]);
    const field = (_: tf.Tensor, y: tf.Tensor): tf.Tensor =>
      layer(tf.tanh(layer(tf.tanh(layer(y, 0)), 1)), 2);
    const solve = (y0: tf.Tensor): OdeSolution => solveOde(field, { y0, t0: 0, solver: dopri5, ...settings });
    // As Diffrax's solve is under jit. A bare call would trace the field again, to see whether it has changed.
    const compiled = compile((y0: tf.Tensor) => solve(y0).y);
    return {
      run: () => ({ y: compiled(initial).dataSync() }),
      inspect() {
        const { acceptedSteps, rejectedSteps } = solve(initial).statistics;
        return { steps: [acceptedSteps + rejectedSteps] };
      },
    };
  },
  // The steps that were tried are compared too, so that nobody wins by doing less.
  agree: { y: close(1e-4, { from: 'initial' }), steps: close(0) },
});
