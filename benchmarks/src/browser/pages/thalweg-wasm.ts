import { init } from '@thalweg/tensor';
import type { Workload } from '../../workload.js';
import gemm from '../../workloads/gemm.js';
import langevinDoubleWell from '../../workloads/langevin-double-well.js';
import langevinMlp from '../../workloads/langevin-mlp.js';
import { serve, tensorsOf } from './serve.js';

const WORKLOADS: Record<string, Workload> = {
  gemm,
  'langevin-double-well': langevinDoubleWell,
  'langevin-mlp': langevinMlp,
};

export default serve(async ({ workload, threads, settings, inputs }) => {
  await init({ backend: 'wasm', threads });
  return WORKLOADS[workload].prepare(tensorsOf(inputs), settings, '');
});
